#include "memory/growth.h"

#include "base/clock.h"
#include "base/resident_size.h"
#include "capture/counting.h"
#include "capture/folder.h"
#include "memory/surveys.h"
#include "objects/grown_objects.h"
#include "objects/object_map.h"

/* A boot only grows, so the end of it is its peak. */
#define PEAK_STEP_IN_LOADING 3.0
/* After a survey has been refused, asking again sooner would only cost time. */
#define RETRY_BYTES 500000
/* The resident size is read after so many bytes have been allocated, and otherwise after so many polls. */
#define RESIDENT_INTERVAL_BYTES 2000000
#define RESIDENT_INTERVAL_POLLS 64
#define RESIDENT_INTERVAL_US 5000
/* A block of the Ruby API is surveyed no more often than this. */
#define BLOCK_GAP_BYTES 200000
#define BLOCK_GAP_SHARE 0.05

bool hl_growth_is_loading;

static VALUE malloc_key;
static int64_t malloc_bytes_before, bytes_since_reading;
static uint64_t born_bytes_before;
static uint32_t polls_since_reading;

static bool is_following(void) {
    if (!HL_HAS_SURVEYS) return false;
    return !(hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) && (hl_block_peak_bits || hl_capture_is_on_disk());
}

/* Ruby adds to this count at each xmalloc, takes from it at each xfree, and zeroes it at each major GC. */
static int64_t malloc_change(void) {
    const int64_t before = malloc_bytes_before;
    if (malloc_key) malloc_bytes_before = (int64_t)rb_gc_stat(malloc_key);
    return malloc_bytes_before - before;
}

static void check(hl_peak *peak, hl_peak_history history, double step, bool may_borrow) {
    if (peak->allocated_bytes < peak->next_check_at && peak->jump_bytes == 0) return;
    hl_need need = hl_peak_need(peak, history, hl_surveys_floor_bytes(), step);
    if (!may_borrow && (need == HL_UNKNOWN || need == HL_LIKELY_GROWTH)) need = HL_ROUTINE;
    if (need == HL_NO_NEED || hl_surveys_ask(need)) return;
    peak->next_check_at = peak->allocated_bytes + RETRY_BYTES;
    peak->jump_bytes = 0;
}

/* A call that makes its process much larger is surveyed whatever that costs. It cannot happen often. */
static void check_call(hl_call *call) {
    if (call->peak.bound_bytes < hl_surveys_floor_bytes() || call->is_from_parent_process) return;
    const hl_peak_history history = hl_call_history(call);
    if (hl_surveys_is_much_larger_than(call->resident_bytes_before) &&
        hl_peak_need(&call->peak, history, hl_surveys_floor_bytes(), HL_PEAK_STEP) != HL_NO_NEED) {
        hl_surveys_ask(HL_GROWING);
    }
    check(&call->peak, history, HL_PEAK_STEP, true);
}

/* While calls run, any sudden growth is theirs, and the time that can be borrowed is left to them. */
static void check_process(void) {
    const double step = hl_growth_is_loading ? PEAK_STEP_IN_LOADING : HL_PEAK_STEP;
    check(&hl_process_peak, (hl_peak_history){0}, step, !hl_calls_are_running());
}

/* A test that sets a limit wants the answer more than the time, so these surveys are not rationed. */
static void add_to_blocks(int64_t change_bytes) {
    for (uint32_t bits = hl_block_peak_bits; bits != 0; bits &= bits - 1) {
        hl_block_peak *block = hl_block_peaks[__builtin_ctz(bits)];
        hl_peak *peak = &block->peak;
        hl_peak_add(peak, change_bytes, INT64_MAX);
        const int64_t unsurveyed_bytes = peak->allocated_bytes - peak->allocated_at_survey;
        const bool is_over = peak->peak_bytes > block->limit_bytes;
        const double target_bytes = is_over ? (double)peak->peak_bytes * HL_PEAK_STEP : (double)block->limit_bytes;
        const bool is_likely = (double)peak->held_bytes + peak->kept_share * (double)unsurveyed_bytes > target_bytes;
        const bool is_due = is_likely || (double)unsurveyed_bytes > (double)peak->allocated_bytes * BLOCK_GAP_SHARE;
        if ((double)peak->bound_bytes > target_bytes && is_due && unsurveyed_bytes >= BLOCK_GAP_BYTES) {
            hl_surveys_ask(HL_GROWING);
        }
    }
}

static void read_resident_size(int64_t change_bytes) {
    bytes_since_reading += change_bytes > 0 ? change_bytes : 0;
    bool is_due = bytes_since_reading >= RESIDENT_INTERVAL_BYTES;
    if (!is_due && ++polls_since_reading < RESIDENT_INTERVAL_POLLS) return;
    polls_since_reading = 0;
    const uint64_t now_us = hl_clock_us(CLOCK_MONOTONIC);
    if (!is_due && now_us - hl_resident_latest.read_at_us < RESIDENT_INTERVAL_US) return;
    bytes_since_reading = 0;
    hl_resident_size_at(now_us, 0);
    hl_surveys_ask_for_account(hl_growth_is_loading);
}

static void add_to_run(hl_call *call, int64_t change_bytes) {
    const int64_t jump_bytes = hl_surveys_floor_bytes() / 2;
    hl_peak_add(&hl_process_peak, change_bytes, jump_bytes);
    check_process();
    for (; call && !hl_growth_is_loading; call = hl_call_of(call->parent)) {
        hl_peak_add(&call->peak, change_bytes, jump_bytes);
        check_call(call);
    }
    read_resident_size(change_bytes);
}

void hl_growth_poll(hl_call *call, bool is_loading) {
    if (is_following()) {
        const int64_t buffer_bytes = malloc_change();
        const int64_t change_bytes = buffer_bytes + (int64_t)(hl_objects_born_bytes - born_bytes_before);
        if (hl_block_peak_bits) add_to_blocks(change_bytes);
        if (hl_capture_is_on_disk() && !(hl_counting_flags & HL_IS_PAUSED)) {
            add_to_run(call, change_bytes);
            hl_grown_needs_sizes |= hl_growth_is_loading && buffer_bytes >= HL_LARGE_STEP_BYTES;
            if (hl_grown_needs_sizes && !is_loading) hl_surveys_ask_for_sizes();
        }
    }
    born_bytes_before = hl_objects_born_bytes;
    hl_growth_is_loading = is_loading;
}

static void after_sweep(void) {
    hl_peak_after_sweep(&hl_process_peak, (int64_t)hl_rows_freed_bytes);
    check_process();
    for (hl_call *call = hl_calls_next(NULL); call; call = hl_calls_next(call)) {
        if (call->peak.bound_bytes < hl_surveys_floor_bytes() / 2) continue;
        hl_peak_after_sweep(&call->peak, hl_call_freed_bytes(call));
        check_call(call);
    }
}

void hl_growth_note_gc(rb_event_flag_t event, hl_call *call) {
    if (!is_following()) return;
    if (event == RUBY_INTERNAL_EVENT_GC_ENTER) hl_growth_poll(call, hl_growth_is_loading);
    /* What the GC frees is counted at each death, and is not the running call's. */
    if (event == RUBY_INTERNAL_EVENT_GC_EXIT) malloc_change();
    if (event == RUBY_INTERNAL_EVENT_GC_END_SWEEP && hl_capture_is_on_disk()) after_sweep();
    if (event != RUBY_INTERNAL_EVENT_GC_END_MARK) return;
    hl_peak_after_marking(&hl_process_peak);
    for (hl_call *it = hl_calls_next(NULL); it; it = hl_calls_next(it)) hl_peak_after_marking(&it->peak);
}

static bool would_raise(const hl_peak *peak, size_t size_bytes) {
    const int64_t most_bytes = peak->held_bytes + (int64_t)size_bytes;
    return most_bytes >= hl_surveys_floor_bytes() && (double)most_bytes > (double)peak->peak_bytes * HL_PEAK_STEP;
}

void hl_growth_note_huge_death(hl_dead_memory buffer) {
    if (buffer.row == HL_NONE || !is_following()) return;
    hl_surveys_note_huge_death(buffer);
    const hl_call *call = hl_call_on_path(hl_context_path(hl_row_at(buffer.row)->context));
    if (would_raise(call ? &call->peak : &hl_process_peak, buffer.size_bytes)) hl_surveys_ask(HL_LIKELY_GROWTH);
}

/* A buffer that the call has made since the last poll is still in the heap, if only as garbage. */
static void at_edge_of_call(hl_call *running, bool is_ending) {
    if (!is_following()) return;
    hl_growth_poll(running, hl_growth_is_loading);
    if (!is_ending) return;
    hl_survey_if_asked();
    hl_surveys_forget_rows();
}

void hl_growth_prepare(void) {
    if (hl_calls_at_edge) return;
    hl_calls_at_edge = at_edge_of_call;
    /* A collector other than the default one lacks the key, and asking for it in a hook would raise. */
    const VALUE stat = rb_hash_new(), key = RB_ID2SYM(rb_intern("oldmalloc_increase_bytes"));
    rb_gc_stat(stat);
    if (rb_hash_lookup2(stat, key, Qundef) != Qundef) malloc_key = key;
    hl_surveys_prepare();
}
