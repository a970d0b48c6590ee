#include "api/scopes.h"

#include "capture/counting.h"
#include "memory/peaks.h"
#include "memory/surveys.h"
#include "objects/classes.h"
#include "objects/object_map.h"
#include "objects/reachability.h"
#include "objects/rows.h"
#include "objects/shared_buffers.h"
#include "tracker/endings.h"
#include "tracker/session.h"
#include "tracker/tracker.h"
#include "units/volumes.h"

/* Bit 31 is HL_TAG_UNLISTED. With 31 scopes a tag could have all 32 bits set, and be taken for HL_NONE. */
#define SCOPE_LIMIT 30

/* Bit sets of scopes: all open ones, those that count every thread, and those that count only threads[number]. */
static uint32_t open_scopes, process_scopes, thread_scopes;
static VALUE threads[SCOPE_LIMIT], starting_thread;
static bool is_in_run, has_own_tracker;

NORETURN(static void fail(const char *message));
static void fail(const char *message) { rb_raise(rb_path2class("Heapline::Error"), "%s", message); }

void hl_scopes_join_run(void) { is_in_run = true; }

static uint32_t current_tag(void) {
    uint32_t tag = process_scopes;
    if (thread_scopes == 0) return tag;
    VALUE thread = rb_thread_current();
    for (uint32_t rest = thread_scopes; rest != 0; rest &= rest - 1) {
        int number = __builtin_ctz(rest);
        if (threads[number] == thread) tag |= 1u << number;
    }
    return tag;
}

uint32_t hl_scope_bit(VALUE number) {
    uint32_t index = NUM2UINT(number);
    if (index >= SCOPE_LIMIT || !(open_scopes >> index & 1)) fail("This recording has ended.");
    return 1u << index;
}

void hl_scopes_need_tracker(void) {
    if (hl_session_is_ready()) return;
    fail("Heapline has stopped tracking. Either the program started a Ractor, which it cannot follow, or it is "
         "exiting, or `heapline run` could not write its capture.");
}

static VALUE start_own_tracker(VALUE unused) {
    if (NUM2INT(rb_funcall(rb_path2class("Ractor"), rb_intern("count"), 0)) > 1) {
        fail("Heapline cannot track allocations while several Ractors run. Wait for the others to end.");
    }
    hl_endings_watch_ractors();
    hl_counting_set_paused(true);
    if (!hl_tracker_start(NULL)) fail("Heapline could not get memory for its tables.");
    has_own_tracker = true;
    return unused;
}

static VALUE end_starting(VALUE unused) {
    starting_thread = Qfalse;
    return unused;
}

/* Starting the tracker calls Ruby code, during which another thread or a signal handler may also try to start it. A
 * thread waits for the first attempt. A signal handler cannot wait, so it gets an error. */
static void ensure_own_tracker(void) {
    while (starting_thread && RTEST(rb_funcall(starting_thread, rb_intern("alive?"), 0))) {
        if (starting_thread == rb_thread_current()) fail("Heapline was interrupted as it started. Try again.");
        rb_thread_schedule();
    }
    if (has_own_tracker) return;
    starting_thread = rb_thread_current();
    rb_ensure(start_own_tracker, Qnil, end_starting, Qnil);
}

static VALUE open_scope(VALUE self) {
    (void)self;
    if (!is_in_run) ensure_own_tracker();
    hl_scopes_need_tracker();
    int number = __builtin_ctz(~open_scopes);
    if (number == SCOPE_LIMIT) {
        fail("30 recordings are open, the most that Heapline allows. Record fewer blocks or requests at once.");
    }
    open_scopes |= 1u << number;
    hl_volumes_hold();
    return INT2FIX(number);
}

/* Sets which threads a scope counts. `whom` is true for every thread, a Thread for that one, or nil for none. */
static VALUE count_in_scope(VALUE self, VALUE number, VALUE whom) {
    uint32_t bit = hl_scope_bit(number);
    bool is_thread = RTEST(whom) && whom != Qtrue;
    process_scopes = whom == Qtrue ? process_scopes | bit : process_scopes & ~bit;
    thread_scopes = is_thread ? thread_scopes | bit : thread_scopes & ~bit;
    threads[__builtin_ctz(bit)] = is_thread ? whom : Qnil;
    hl_counting_set_tag_source(process_scopes || thread_scopes ? current_tag : NULL);
    if (NIL_P(whom)) hl_wipe_stack_below();
    return self;
}

/* Makes the tracker find out whether the scope's objects ever come to more than `limit_bytes` at once. */
static VALUE follow_peak(VALUE self, VALUE number, VALUE limit_bytes) {
    if (!hl_block_peak_open((uint32_t)__builtin_ctz(hl_scope_bit(number)), NUM2LL(limit_bytes))) {
        fail("Heapline could not get memory for its tables.");
    }
    return self;
}

/* The row with the same key as `row`, except that its tag lacks `bit`. HL_NONE if neither another scope nor the run
 * counts the row's objects. */
static uint32_t row_without_bit(uint32_t row, uint32_t bit) {
    hl_row key = *hl_row_at(row);
    key.tag &= ~bit;
    if (key.tag == HL_TAG_UNLISTED) return HL_NONE;
    uint32_t new_row = hl_rows_like(&key);
    return new_row == HL_NONE && !(key.tag & HL_TAG_UNLISTED) ? HL_ROW_OVERFLOW : new_row;
}

static void move_object(VALUE object, hl_object *entry, void *data) {
    uint32_t row = entry->row_plus_one - 1, bit = *(const uint32_t *)data;
    if (!(hl_row_at(row)->tag & bit)) return;
    uint32_t new_row = row_without_bit(row, bit);
    if (new_row == HL_NONE) {
        hl_objects_take(object);
    } else {
        entry->row_plus_one = new_row + 1;
    }
}

static uint32_t move_buffer(uint32_t row, void *data) {
    uint32_t bit = *(const uint32_t *)data;
    return hl_row_at(row)->tag & bit ? row_without_bit(row, bit) : row;
}

static void remove_bit_from_rows(uint32_t bit) {
    hl_objects_each(move_object, &bit);
    hl_surveys_forget_rows();
    hl_buffers_move(move_buffer, &bit);
    for (uint32_t row = 0; row < hl_rows.count; row++) {
        if ((hl_row_at(row)->tag & bit) && hl_row_at(row)->allocated > 0) hl_rows_move(row, row_without_bit(row, bit));
    }
}

static VALUE close_scope(VALUE self, VALUE number) {
    uint32_t bit = hl_scope_bit(number);
    count_in_scope(self, number, Qnil);
    hl_block_peak_close((uint32_t)__builtin_ctz(bit));
    open_scopes &= ~bit;
    hl_volumes_release();
    if (has_own_tracker && open_scopes == 0) {
        has_own_tracker = false;
        hl_tracker_stop();
    } else if (hl_session_is_ready()) {
        remove_bit_from_rows(bit);
    }
    return self;
}

static VALUE in_run(VALUE self) {
    (void)self;
    return is_in_run ? Qtrue : Qfalse;
}

void hl_scopes_define(VALUE native) {
    /* Registering also keeps compaction from moving the threads, so the hook can compare their addresses. */
    for (int i = 0; i < SCOPE_LIMIT; i++) rb_gc_register_address(&threads[i]);
    rb_gc_register_address(&starting_thread);
    rb_define_singleton_method(native, "open_scope", open_scope, 0);
    rb_define_singleton_method(native, "count_in_scope", count_in_scope, 2);
    rb_define_singleton_method(native, "follow_peak", follow_peak, 2);
    rb_define_singleton_method(native, "close_scope", close_scope, 1);
    rb_define_singleton_method(native, "in_run?", in_run, 0);
}
