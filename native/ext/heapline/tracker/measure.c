#include "tracker/measure.h"

#include "base/clock.h"
#include "base/own_memory.h"
#include "capture/header.h"
#include "malloc/observer.h"
#include "memory/account.h"
#include "memory/surveys.h"
#include "objects/classes.h"
#include "objects/deaths.h"
#include "objects/finalizers.h"
#include "objects/missed.h"
#include "objects/object_map.h"
#include "objects/object_size.h"
#include "objects/reachability.h"
#include "objects/rows.h"
#include "stacks/stacks.h"
#include "tracker/session.h"

/* The number of GCs is limited because finalizers can define new finalizers without end. */
#define MOST_COLLECTIONS 6
/* For rows that have only a shared buffer, or get an object whose class has changed. */
#define SPARE_TALLIES 4096

typedef struct {
    uint64_t objects, bytes, filled_bytes, age_sum;
} tally;

/* The sums are collected here, by the number of each row's measurement, and copied at the end, so that a reader never
 * sees a partial sum. */
typedef struct {
    tally *tallies;
    size_t capacity;
    uint32_t gc_count;
} measuring;

static tally *tally_of(measuring *state, uint32_t row) {
    static tally lost;
    uint32_t *number = &hl_row_at(row)->measurement;
    if (*number == HL_UNMEASURED && (*number = hl_measurement_new()) == HL_UNMEASURED) return &lost;
    if (hl_ensure_capacity(&state->tallies, &state->capacity, (size_t)*number + 1, sizeof(tally)))
        return &state->tallies[*number];
    hl_capture_note(HL_PROBLEM_NO_MEMORY);
    return &lost;
}

static void tally_object(VALUE object, hl_object *entry, void *data) {
    measuring *state = data;
    uint32_t row = entry->row_plus_one - 1, buffers_row;
    if (hl_may_have_wrong_class(row, object)) {
        entry->row_plus_one = (row = hl_rows_move_object(row, hl_late_classes_row_of_live(row, object))) + 1;
    }
    uint32_t age = state->gc_count > entry->birth ? state->gc_count - entry->birth : 0;
    size_t size_bytes = hl_buffers_find(object, &buffers_row) ? hl_slot_size(object) : hl_size_of_survivor(object);
    entry->row_plus_one = (row = hl_grown_row_of(object, row, size_bytes)) + 1;
    if (hl_size_falls_short(object, size_bytes)) hl_class_at(hl_row_at(row)->klass)->lives_as_slot = true;
    tally *sum = tally_of(state, row);
    sum->objects++;
    sum->bytes += size_bytes;
    sum->filled_bytes += hl_filled_size(object, size_bytes);
    sum->age_sum += age;
    if (age > hl_row_at(row)->age_max) hl_row_at(row)->age_max = age;
}

static uint32_t tally_buffer(VALUE root, uint32_t row, size_t size_bytes, void *state) {
    tally *sum = tally_of(state, row);
    sum->bytes += size_bytes;
    sum->filled_bytes += hl_filled_size(root, size_bytes);
    return row;
}

/* Makes the space at once, since growing it by doubling would raise the program's peak. */
static measuring start_measuring(size_t gc_count) {
    size_t needed = (size_t)hl_measurements.count + SPARE_TALLIES;
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        const hl_row *row = hl_row_at(number);
        needed += row->measurement == HL_UNMEASURED && row->allocated != row->freed;
    }
    tally *tallies = hl_allocate(needed * sizeof *tallies);
    return (measuring){tallies, tallies ? needed : 0, (uint32_t)gc_count};
}

static void measure(size_t gc_count) {
    if (!hl_session_is_ready()) return;
    uint64_t start_us = hl_clock_us(CLOCK_THREAD_CPUTIME_ID);
    measuring state = start_measuring(gc_count);
    for (uint32_t number = 0; number < hl_classes.count; number++) hl_class_at(number)->lives_as_slot = false;
    hl_buffers_check_possible_root();
    hl_objects_each(tally_object, &state);
    hl_buffers_each(tally_buffer, &state);
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        const hl_row *row = hl_row_at(number);
        if (row->measurement == HL_UNMEASURED) continue;
        tally sum = row->measurement < state.capacity ? state.tallies[row->measurement] : (tally){0};
        hl_measurement *stored = hl_measurement_at(row->measurement);
        *stored = (hl_measurement){.objects = sum.objects,
                                   .peak_bytes = stored->peak_bytes,
                                   .code_bytes = stored->code_bytes,
                                   .bytes = sum.bytes,
                                   .age_sum = sum.age_sum,
                                   .filled_bytes = sum.filled_bytes,
                                   .allocated_then = row->allocated,
                                   .bytes_then = row->freed_bytes + sum.bytes};
    }
    hl_release(state.tallies);
    hl_malloc_measure();
    hl_classes_name_late_ones();
    hl_capture_describe_process();
    uint64_t missed = hl_missed_objects();
    if (missed > hl_capture_header->missed_objects) hl_capture_header->missed_objects = missed;
    hl_capture_header->measuring_us = hl_clock_us(CLOCK_THREAD_CPUTIME_ID) - start_us;
}

void hl_measure(void) { measure(rb_gc_count()); }

static void measure_survivors(size_t gc_count) {
    measure(gc_count);
    if (!hl_session_is_ready()) return;
    hl_peaks_note_measurements();
    hl_account_note_peak(&hl_process_peak);
}

static VALUE gc_start;

void hl_measure_prepare(void) {
    if (!gc_start) rb_gc_register_mark_object(gc_start = rb_obj_method(rb_mGC, RB_ID2SYM(rb_intern("start"))));
}

/* Runs the pending finalizers. Only GC.start does that on demand, and the cheapest form of it is a minor GC. */
static void run_finalizers(void) {
    if (HL_GC_RUNS_FINALIZERS) return;
    VALUE options = rb_hash_new();
    rb_hash_aset(options, RB_ID2SYM(rb_intern("full_mark")), Qfalse);
    rb_method_call_kw(1, &options, gc_start, RB_PASS_KEYWORDS);
}

/* Runs full GCs. Returns GC.count from before them, so that surviving them does not add to an object's age. */
static __attribute__((noinline)) size_t collect(void) {
    size_t gc_count = rb_gc_count();
    VALUE was_disabled = rb_gc_enable();
    /* What a dead object's finalizer holds is freed only by a further GC, once the finalizer has run. */
    for (int round = 0; round < MOST_COLLECTIONS; round++) {
        uint32_t finalized_before = hl_finalized_objects;
        rb_gc();
        if (hl_finalized_objects == finalized_before) break;
        run_finalizers();
        hl_wipe_stack_below();
    }
    if (RTEST(was_disabled)) rb_gc_disable();
    return gc_count;
}

void hl_collect_and_measure(void) { measure_survivors(collect()); }

typedef struct {
    hl_reachability found;
    bool are_found_live; /* whether `found` holds the live objects or the dead ones */
    uint32_t gc_count;
} dead_search;

static void drop_if_dead(VALUE object, hl_object *entry, void *data) {
    const dead_search *state = data;
    if (hl_is_reachable(&state->found, object) == state->are_found_live) return;
    uint32_t row = entry->row_plus_one - 1, birth = entry->birth;
    if (hl_may_have_wrong_class(row, object)) row = hl_rows_move_object(row, hl_late_classes_row_of_live(row, object));
    hl_objects_take(object);
    hl_deaths_count(object, row, state->gc_count > birth ? state->gc_count - birth : 0);
}

/* Handles the buffers whose root was born uncounted, which drop_if_dead does not visit. */
static uint32_t drop_buffer_if_dead(VALUE root, uint32_t row, size_t size_bytes, void *data) {
    const dead_search *state = data;
    if (hl_is_reachable(&state->found, root) == state->are_found_live) return row;
    hl_row_at(row)->freed_bytes += size_bytes;
    return HL_NONE;
}

static void drop_dead(dead_search state) {
    if (state.found.ran_out_of_memory) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
    } else {
        hl_buffers_check_possible_root();
        hl_objects_each(drop_if_dead, &state);
        hl_buffers_each(drop_buffer_if_dead, &state);
    }
    hl_reachability_release(&state.found);
}

/* Whether an object that only the machine stack holds should count as freed. The script's bytecode and the exception
 * that ended it should not, because the VM is still using them. */
static bool is_leftover(VALUE object) {
    return hl_objects_row_of(object) != HL_NONE && !RB_TYPE_P(object, T_IMEMO) && object != rb_errinfo();
}

static __attribute__((noinline)) void measure_without_leftovers(size_t gc_count) {
    dead_search leftovers = {.gc_count = (uint32_t)gc_count};
    if (hl_session_is_ready() && hl_reachability_find_leftovers(is_leftover, &leftovers.found)) drop_dead(leftovers);
    measure_survivors(gc_count);
}

static __attribute__((noinline)) void measure_without_held(size_t gc_count) {
    VALUE was_disabled = rb_gc_disable();
    hl_object_list held = hl_finalizers_let_go();
    if (hl_session_is_ready()) {
        hl_reachability dead = hl_reachability_find_only_through(held.objects, held.count);
        drop_dead((dead_search){.found = dead, .gc_count = (uint32_t)gc_count});
    }
    hl_release(held.objects);
    if (!RTEST(was_disabled)) rb_gc_enable();
    measure_survivors(gc_count);
}

/* The functions called here are not inlined. A slot for one of their locals could hold a stale pointer during the GC
 * and be overwritten before the search, which would then miss why the object survived. */
void hl_collect_and_measure_at_end(void) {
    /* The account comes first, since the GC frees memory and copies shared pages as the program itself would not. */
    hl_wipe_stack_below();
    hl_survey();
    /* Little will be allocated from now on, and measuring can use the memory of these caches. */
    hl_stacks_forget_all_code();
    if (!rb_thread_alone() && hl_finalizers_hold()) {
        hl_wipe_stack_below();
        measure_without_held(collect());
    } else {
        hl_wipe_stack_below();
        measure_without_leftovers(collect());
    }
    if (hl_session_is_ready()) hl_account_note_survivors(hl_measured_bytes());
}

void hl_measure_as_if_collected(bool is_sure_to_end) {
    hl_deaths_drop_finalizers = is_sure_to_end && HL_REPORTS_FINALIZERS;
    /* Disabling the GC finishes one that is under way. That must come first, since it could move marked objects. */
    if (!RTEST(rb_gc_disable())) rb_gc_enable();
    const hl_reachability alive = hl_survey_and_mark(is_sure_to_end);
    drop_dead((dead_search){.found = alive, .are_found_live = true, .gc_count = (uint32_t)rb_gc_count()});
    measure_survivors(rb_gc_count());
}
