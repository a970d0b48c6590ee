#include "memory/surveys.h"

#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/own_memory.h"
#include "base/resident_size.h"
#include "capture/counting.h"
#include "capture/folder.h"
#include "malloc/observer.h"
#include "memory/account.h"
#include "memory/census.h"
#include "objects/grown_objects.h"

#define SHARE_OF_CPU_TIME 0.015
#define FIRST_CREDIT_US 20000
/* Credit is saved up to FIRST_CREDIT_US, or to this many surveys. */
#define MOST_SAVED_SURVEYS 2
/* A watched program is held up for at most this share of the time. */
#define SHARE_OF_WATCHED_TIME 0.025

#define LOWEST_FLOOR_BYTES 2000000
#define FLOOR_PER_HEAP_BYTE 1.5

/* The account gets a sample when the process has grown by this factor. A boot grows fast, and is of less interest. */
#define RESIDENT_STEP 1.5
#define RESIDENT_STEP_IN_LOADING 3.0
#define LEAST_RESIDENT_STEP_BYTES 8000000
/* Within one call: by this many bytes, and by this share of what it had grown by until the last survey. */
#define LEAST_CALL_GROWTH_BYTES 20000000
#define RESIDENT_STEP_IN_CALL 0.5

/* A quick census counts only if it finds nearly the rate of growth that the last full one did, and nearly all that
 * survived Ruby's last GC. */
#define LEAST_QUICK_AGREEMENT 0.9
#define LEAST_QUICK_SHARE 0.1

/* How many surveys' worth of time may be owed, for each need. */
static const double MOST_DEBT[] = {[HL_ROUTINE] = 0, [HL_UNKNOWN] = 3, [HL_LIKELY_GROWTH] = 6};

static void run_job(void *unused);
static hl_job job = {.run = run_job};

static struct {
    bool is_survey_asked, are_sizes_asked, is_surveying;
    double credit_us, cost_us;
    uint64_t credited_cpu_us, ended_us;
    int64_t floor_bytes;
    int64_t resident_bytes, surveyed_resident_bytes; /* at the account's last sample, and at the last survey */
    double kept_share;                               /* as in hl_peak, at the last full census */
    hl_huge_buffers dead;
} state;

void hl_surveys_prepare(void) {
    hl_job_prepare(&job);
    hl_account_prepare();
}

void hl_surveys_open(bool is_forked) {
    /* A forked child has its parent's heap to mark. It may be one of thousands, so it starts with no credit. */
    const double cost_us = state.cost_us;
    const int64_t floor_bytes = is_forked ? state.floor_bytes : LOWEST_FLOOR_BYTES;
    memset(&state, 0, sizeof state);
    state.cost_us = is_forked ? cost_us : 0;
    state.credit_us = is_forked ? 0 : FIRST_CREDIT_US;
    state.floor_bytes = floor_bytes;
    state.credited_cpu_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
    hl_process_peak = (hl_peak){.freed_bytes = (int64_t)hl_rows_freed_bytes};
    hl_account_open(is_forked);
    state.resident_bytes = hl_resident_latest.bytes;
}

void hl_surveys_close(void) {
    hl_account_close();
    hl_census_forget_code();
    hl_surveys_forget_rows();
}

void hl_surveys_reset(void) {
    const int64_t allocated_bytes = hl_process_peak.allocated_bytes;
    hl_process_peak = (hl_peak){.freed_bytes = (int64_t)hl_rows_freed_bytes,
                                .allocated_bytes = allocated_bytes,
                                .allocated_at_survey = allocated_bytes,
                                .allocated_at_marking = allocated_bytes};
    hl_account_note_peak(&hl_process_peak);
    hl_census_forget_code();
    hl_surveys_forget_rows();
}

int64_t hl_surveys_floor_bytes(void) { return state.floor_bytes; }

static double most_credit_us(void) {
    const double saved_us = state.cost_us * MOST_SAVED_SURVEYS;
    return saved_us > FIRST_CREDIT_US ? saved_us : FIRST_CREDIT_US;
}

static void earn_credit(void) {
    const uint64_t cpu_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
    state.credit_us += (double)(cpu_us - state.credited_cpu_us) * SHARE_OF_CPU_TIME;
    state.credited_cpu_us = cpu_us;
    if (state.credit_us > most_credit_us()) state.credit_us = most_credit_us();
}

static void ask(bool *is_asked) {
    if (!*is_asked) hl_job_trigger(&job);
    *is_asked = true;
}

bool hl_surveys_ask(hl_need need) {
    if (need == HL_NO_NEED || state.is_survey_asked) return state.is_survey_asked;
    if (need != HL_GROWING) {
        earn_credit();
        if (state.credit_us < (1 - MOST_DEBT[need]) * state.cost_us) return false;
    }
    ask(&state.is_survey_asked);
    return true;
}

void hl_surveys_ask_for_account(bool is_loading) {
    const double step = is_loading ? RESIDENT_STEP_IN_LOADING : RESIDENT_STEP;
    const int64_t grown_bytes = hl_resident_latest.bytes - state.resident_bytes;
    /* While objects grow, their own surveys come often enough. */
    const bool has_own_surveys = hl_process_peak.kept_share >= LEAST_QUICK_SHARE && !is_loading;
    if (grown_bytes > LEAST_RESIDENT_STEP_BYTES &&
        (double)grown_bytes > (double)state.resident_bytes * (step - 1) * (has_own_surveys ? 2 : 1)) {
        ask(&state.is_survey_asked);
    } else if ((double)(hl_resident_latest.read_at_us - state.ended_us) * SHARE_OF_CPU_TIME > state.cost_us) {
        hl_surveys_ask(HL_ROUTINE);
    }
}

bool hl_surveys_is_much_larger_than(int64_t earlier_bytes) {
    const int64_t since_bytes =
        earlier_bytes > state.surveyed_resident_bytes ? earlier_bytes : state.surveyed_resident_bytes;
    const int64_t grown_bytes = hl_resident_latest.bytes - since_bytes;
    return grown_bytes > LEAST_CALL_GROWTH_BYTES &&
           (double)grown_bytes > (double)(since_bytes - earlier_bytes) * RESIDENT_STEP_IN_CALL;
}

void hl_surveys_ask_for_sizes(void) { ask(&state.are_sizes_asked); }

void hl_surveys_note_huge_death(hl_dead_memory buffer) { hl_huge_buffers_add(&state.dead, buffer); }

void hl_surveys_forget_rows(void) {
    state.dead.count = 0;
    hl_census_forget_collections();
}

static bool can_survey(void) {
    return HL_HAS_SURVEYS && !(hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) && !state.is_surveying &&
           !ruby_stack_check();
}

static void set_floor(const hl_heap_sizes *sizes) {
    double heap_bytes = 0;
    for (int kind = 0; kind < HL_GARBAGE; kind++) heap_bytes += (double)sizes->slot_bytes[kind];
    const double floor_bytes = heap_bytes * FLOOR_PER_HEAP_BYTE;
    state.floor_bytes = floor_bytes < LOWEST_FLOOR_BYTES   ? LOWEST_FLOOR_BYTES
                        : floor_bytes > HL_FINE_PEAK_BYTES ? HL_FINE_PEAK_BYTES
                                                           : (int64_t)floor_bytes;
}

/* One survey, from its start to its end. */
typedef struct {
    int saved_errno;
    bool has_disabled_gc;
    uint64_t start_us;
    hl_heap_sizes sizes;
} survey;

static survey begin_survey(void) {
    /* Any sweep that this finishes is the program's own work, so it comes before the clock is read. */
    survey it = {.saved_errno = errno};
    it.has_disabled_gc = hl_begin_traversal();
    state.is_surveying = true;
    earn_credit();
    it.start_us = hl_clock_us(CLOCK_THREAD_CPUTIME_ID);
    hl_malloc_suspend();
    return it;
}

static bool has_outgrown_account(void) {
    return (double)hl_resident_latest.bytes > (double)state.resident_bytes * RESIDENT_STEP;
}

static void end_survey(survey *it) {
    double progress = has_outgrown_account();
    const hl_heap_sizes *sizes = &it->sizes;
    if (sizes->rows) {
        const double steps = hl_peaks_note_census(&(hl_census_result){sizes, &state.dead}, state.floor_bytes);
        if (steps > progress) progress = steps;
        if (sizes->has_garbage && hl_capture_is_on_disk()) hl_account_add(sizes, &hl_process_peak);
        if (steps == 0) hl_census_forget_collections();
        set_floor(sizes);
    }
    hl_release(sizes->rows);
    hl_malloc_resume();
    hl_end_traversal(it->has_disabled_gc);

    state.cost_us = (double)(hl_clock_us(CLOCK_THREAD_CPUTIME_ID) - it->start_us);
    state.credit_us -= state.cost_us * (1 - progress);
    state.ended_us = hl_clock_us(CLOCK_MONOTONIC);
    if (sizes->has_garbage || !sizes->rows) state.resident_bytes = hl_resident_size_at(state.ended_us, 0);
    state.surveyed_resident_bytes = hl_resident_latest.bytes;
    state.dead.count = 0;
    state.is_survey_asked = state.is_surveying = false;
    errno = it->saved_errno;
}

static void end_with_full_census(survey *it) {
    hl_census_take(&it->sizes, &state.dead);
    end_survey(it);
    state.kept_share = hl_process_peak.kept_share;
}

hl_reachability hl_survey_and_mark(bool may_drop_finalizers) {
    if (!can_survey()) return hl_reachability_find(may_drop_finalizers, (hl_visitor){0});
    survey it = begin_survey();
    const hl_reachability alive = hl_census_take_anew(&it.sizes, &state.dead, may_drop_finalizers);
    end_survey(&it);
    return alive;
}

void hl_survey(void) {
    if (!can_survey()) return;
    survey it = begin_survey();
    end_with_full_census(&it);
}

static bool is_credible(const hl_heap_sizes *sizes) {
    const hl_peak *peak = &hl_process_peak;
    const double held_bytes = (double)hl_sizes_recorded_bytes(sizes);
    const double expected_bytes = state.kept_share * (double)(peak->allocated_bytes - peak->allocated_at_survey);
    return sizes->rows && held_bytes - (double)peak->held_bytes >= expected_bytes * LEAST_QUICK_AGREEMENT &&
           held_bytes >= (double)peak->survivor_bytes * LEAST_QUICK_AGREEMENT;
}

void hl_survey_if_asked(void) {
    if (!state.is_survey_asked || !can_survey()) return;
    survey it = begin_survey();
    if (state.kept_share >= LEAST_QUICK_SHARE && !hl_block_peak_bits) {
        hl_census_take_quickly(&it.sizes, has_outgrown_account() ? &state.dead : NULL);
    }
    if (is_credible(&it.sizes)) {
        end_survey(&it);
        return;
    }
    hl_release(it.sizes.rows);
    it.sizes = (hl_heap_sizes){0};
    end_with_full_census(&it);
}

void hl_survey_if_stale(void) {
    const double waited_us = (double)(hl_clock_us(CLOCK_MONOTONIC) - state.ended_us), credit_us = state.credit_us;
    if (waited_us * SHARE_OF_WATCHED_TIME < state.cost_us) return;
    hl_survey();
    state.credit_us = credit_us;
}

static void run_job(void *unused) {
    (void)unused;
    /* Once the final figures are written, the exiting VM may free objects without an event. */
    if (can_survey() && !(hl_counting_flags & HL_IS_SETTLED)) {
        if (state.are_sizes_asked) hl_grown_note_sizes();
        hl_survey_if_asked();
    }
    state.are_sizes_asked = state.is_survey_asked = false;
}
