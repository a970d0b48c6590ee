#include "capture/gc_log.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "base/clock.h"
#include "base/own_memory.h"
#include "base/process_memory.h"
#include "capture/checksum.h"
#include "capture/folder.h"
#include "capture/table.h"

#define LAYOUT_VERSION 1
#define HISTORY_LENGTH 1024
#define RECENT_LENGTH 256
#define COLLECTIONS_LENGTH 2048
/* Reading the resident size costs far more than the rest of a sample. */
#define RSS_INTERVAL_US 20000
#define FIRST_INTERVAL_US 5000
#define LONGEST_INTERVAL_US 250000

static const char *const CAUSE_NAMES[] = {"newobj", "malloc", "method", "capi",      "stress",
                                          "nofree", "oldgen", "shady",  "oldmalloc", "force"};
enum { METHOD = 2, C_API, FORCE = HL_COUNT_OF(CAUSE_NAMES) - 1, UNKNOWN_CAUSE, OWN_CAUSE, CAUSE_COUNT };

static const char *const STAT_NAMES[] = {"heap_live_slots",      "heap_marked_slots",    "total_allocated_objects",
                                         "heap_available_slots", "heap_allocated_pages", "major_gc_count",
                                         "total_freed_objects"};
enum { LIVE, MARKED, ALLOCATED, SLOTS, PAGES, MAJOR_COUNT, FREED };

/* The server reads these layouts. */
typedef struct {
    double time_us, live, surviving, allocated, slots, pages, rss, recording, check;
} sample;

typedef struct {
    double time_us, duration_us, major, cause, check;
} collection;

typedef struct {
    double version, memory_limit_bytes, cpu_us, collection_count;
    struct {
        double count, duration_us;
    } totals[2][CAUSE_COUNT];
    /* covers the whole run; when it is full, every other sample is dropped */
    sample history[HISTORY_LENGTH];
    /* a ring buffer, which gives a live view fresh samples in an old process */
    sample recent[RECENT_LENGTH];
    collection collections[COLLECTIONS_LENGTH]; /* a ring buffer */
} gc_log;

static hl_table table = {.name = "gc", .record_bytes = sizeof(gc_log), .limit = 1};
static gc_log *opened, *active;
/* A forked child's log stays in memory until its first tick or GC, because many children exit or exec before that. */
static gc_log *unwritten;
static bool is_forked_child;
static VALUE cause_symbols[HL_COUNT_OF(CAUSE_NAMES)], stat_symbols[HL_COUNT_OF(STAT_NAMES)], gc_by, major_by;
static bool is_prepared, is_serving, is_recording = true;
static size_t surviving;

static struct {
    uint64_t start_us, next_sample_us, next_history_us, history_interval_us;
    uint64_t counted_cpu_us, entered_cpu_us;
    size_t allocated_before, history_count, recent_count, majors_before;
    collection *running;
    bool is_starting;
    uint64_t rss_bytes, next_rss_us;
} state;

static uint64_t elapsed_us(void) { return hl_clock_us(CLOCK_MONOTONIC) - state.start_us; }

static size_t gc_stat(int key) { return rb_gc_stat(stat_symbols[key]); }

/* Ruby does not count ZJIT's allocations but does count their frees, so its heap_live_slots can wrap around. Reading
 * such a huge value would allocate a Bignum, which a hook must not do. */
static size_t live_slots(void) {
    if (!HL_ZJIT_HIDES_FRAMES) return gc_stat(LIVE);
    size_t allocated = gc_stat(ALLOCATED), freed = gc_stat(FREED);
    return allocated > freed ? allocated - freed : 0;
}

/* Adds the CPU time since the last call to the log, and returns the clock's value. GC.stat(:time) uses the same clock.
 * With the wall clock, idle time would make the GC's share look smaller. */
static uint64_t count_cpu(void) {
    uint64_t now_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
    if (is_recording && !is_serving) active->cpu_us += (double)(now_us - state.counted_cpu_us);
    return state.counted_cpu_us = now_us;
}

static void keep_in_history(const sample *taken) {
    if (state.history_count == HISTORY_LENGTH) {
        state.history_count /= 2;
        state.history_interval_us = (uint64_t)taken->time_us / state.history_count;
        for (size_t i = 1; i < state.history_count; i++) active->history[i] = active->history[2 * i];
        memset(&active->history[state.history_count], 0, state.history_count * sizeof *taken);
    }
    active->history[state.history_count++] = *taken;
    state.next_history_us = (uint64_t)taken->time_us + state.history_interval_us;
}

static void take_sample(bool is_forced) {
    int saved_errno = errno;
    uint64_t now_us = elapsed_us();
    if (is_forced || now_us >= state.next_rss_us) {
        uint64_t rss_bytes = hl_resident_now().bytes;
        if (rss_bytes > 0) state.rss_bytes = rss_bytes;
        state.next_rss_us = now_us + RSS_INTERVAL_US;
    }
    sample taken = {
        .time_us = (double)now_us,
        .live = (double)live_slots(),
        .surviving = (double)surviving,
        .allocated = (double)(gc_stat(ALLOCATED) - state.allocated_before),
        .slots = (double)gc_stat(SLOTS),
        .pages = (double)gc_stat(PAGES),
        .rss = (double)state.rss_bytes,
        .recording = is_recording,
    };
    hl_write_checksum(&taken, sizeof taken);
    active->recent[state.recent_count++ % RECENT_LENGTH] = taken;
    if (is_forced || now_us >= state.next_history_us) keep_in_history(&taken);
    state.next_sample_us = now_us + LONGEST_INTERVAL_US;
    if (state.next_sample_us > state.next_history_us) state.next_sample_us = state.next_history_us;
    count_cpu();
    errno = saved_errno;
}

static HL_COLD void write_to_disk(void) {
    opened = active = hl_table_open(&table) ? memcpy(hl_table_at(&table, 0), unwritten, sizeof *unwritten) : NULL;
    if (opened) hl_table_commit(&table, 1);
    hl_release(unwritten);
    unwritten = NULL;
}

void hl_gc_log_tick(void) {
    if (active && unwritten) write_to_disk();
    if (active && elapsed_us() >= state.next_sample_us) take_sample(false);
}

static int cause_of(VALUE key) {
    VALUE symbol = rb_gc_latest_gc_info(key);
    int cause = 0;
    while (cause < UNKNOWN_CAUSE && cause_symbols[cause] != symbol) cause++;
    return cause;
}

/* Fills in a GC run's kind and cause. Call it after the first step, since only then does Ruby say if the run is
 * major. */
static void describe_collection(collection *run) {
    bool is_major = gc_stat(MAJOR_COUNT) != state.majors_before;
    int trigger = cause_of(gc_by), cause = is_major ? cause_of(major_by) : UNKNOWN_CAUSE;
    /* Prefer the trigger (gc_by) to the reason for a major GC (major_by) in two cases: the program asked for the GC, or
     * the reason is only "force" and the trigger says who forced it. */
    bool was_asked_for = trigger == METHOD || trigger == C_API;
    if (cause == UNKNOWN_CAUSE || was_asked_for || (cause == FORCE && trigger != 0)) cause = trigger;
    if (is_serving) cause = OWN_CAUSE;
    run->major = is_major;
    run->cause = cause;
    active->totals[is_major][cause].count += is_recording;
}

/* Marking and sweeping come in steps, between which the program runs. A step's time goes to the latest GC run. */
static void end_step(void) {
    uint64_t entered_us = state.entered_cpu_us;
    double step_us = (double)(count_cpu() - entered_us);
    collection *run = state.running;
    if (!run) return;
    if (state.is_starting) describe_collection(run);
    state.is_starting = false;
    run->duration_us += step_us;
    hl_write_checksum(run, sizeof *run);
    /* Serving a command may finish a GC run that the program began. That time is left out of the totals, because the
     * program's CPU time leaves it out too. */
    if (is_recording && is_serving == (run->cause == OWN_CAUSE))
        active->totals[(int)run->major][(int)run->cause].duration_us += step_us;
}

void hl_gc_log_note(rb_event_flag_t event) {
    if (event == RUBY_INTERNAL_EVENT_GC_ENTER || unwritten) hl_gc_log_tick();
    if (!active) return;
    switch (event) {
    case RUBY_INTERNAL_EVENT_GC_ENTER:
        state.entered_cpu_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
        break;
    case RUBY_INTERNAL_EVENT_GC_START:
        state.running = &active->collections[(size_t)active->collection_count++ % COLLECTIONS_LENGTH];
        *state.running = (collection){.time_us = (double)elapsed_us()};
        state.majors_before = gc_stat(MAJOR_COUNT);
        state.is_starting = true;
        break;
    case RUBY_INTERNAL_EVENT_GC_END_MARK:
        surviving = gc_stat(MARKED);
        break;
    default:
        end_step();
        hl_gc_log_tick();
    }
}

/* Returns false if GC.stat or GC.latest_gc_info lacks a key, as with a collector other than the default one. Asking for
 * a missing key in a hook would raise. */
static bool intern_keys(void) {
    VALUE stat = rb_hash_new(), info = rb_hash_new();
    rb_gc_stat(stat);
    rb_gc_latest_gc_info(info);
    for (size_t i = 0; i < HL_COUNT_OF(CAUSE_NAMES); i++) cause_symbols[i] = RB_ID2SYM(rb_intern(CAUSE_NAMES[i]));
    for (size_t i = 0; i < HL_COUNT_OF(STAT_NAMES); i++) {
        stat_symbols[i] = RB_ID2SYM(rb_intern(STAT_NAMES[i]));
        if (rb_hash_lookup2(stat, stat_symbols[i], Qundef) == Qundef) return false;
    }
    gc_by = RB_ID2SYM(rb_intern("gc_by"));
    major_by = RB_ID2SYM(rb_intern("major_by"));
    return rb_hash_lookup2(info, gc_by, Qundef) != Qundef && rb_hash_lookup2(info, major_by, Qundef) != Qundef;
}

/* Stop logging, because the mapped file belongs to the parent. */
static void after_fork_in_child(void) {
    opened = active = NULL;
    is_serving = false;
    is_forked_child = true;
}

void hl_gc_log_prepare(void) {
    if (is_prepared || !intern_keys()) return;
    is_prepared = true;
    pthread_atfork(NULL, NULL, after_fork_in_child);
}

void hl_gc_log_open(void) {
    if (!is_prepared || !hl_capture_is_on_disk() || !(unwritten = hl_allocate(sizeof *unwritten))) return;
    opened = active = unwritten;
    memset(&state, 0, sizeof state);
    state.start_us = hl_clock_us(CLOCK_MONOTONIC);
    state.counted_cpu_us = state.entered_cpu_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
    state.history_interval_us = FIRST_INTERVAL_US;
    state.allocated_before = gc_stat(ALLOCATED);
    active->version = LAYOUT_VERSION;
    active->memory_limit_bytes = (double)hl_memory_limit_bytes("");
    take_sample(true);
    if (!is_forked_child) write_to_disk();
}

void hl_gc_log_close(void) {
    hl_release(unwritten);
    opened = active = unwritten = NULL;
    hl_table_close(&table);
}

void hl_gc_log_set_recording(bool is_on) {
    if (is_on == is_recording) return;
    if (active) count_cpu();
    is_recording = is_on;
    if (active) take_sample(true);
}

void hl_gc_log_set_serving(bool is_on) {
    if (active) count_cpu();
    is_serving = is_on;
    hl_gc_log_tick();
}

static void mark_unrecorded(sample *samples, size_t length) {
    for (size_t i = 0; i < length && samples[i].check != 0; i++) {
        samples[i].recording = false;
        hl_write_checksum(&samples[i], sizeof samples[i]);
    }
}

void hl_gc_log_reset(void) {
    if (!active) return;
    mark_unrecorded(active->history, HISTORY_LENGTH);
    mark_unrecorded(active->recent, RECENT_LENGTH);
    take_sample(true);
    memset(active->totals, 0, sizeof active->totals);
    active->cpu_us = 0;
}

void hl_gc_log_suspend(void) {
    if (active) take_sample(true);
    active = NULL;
}

void hl_gc_log_resume(void) {
    active = opened;
    state.running = NULL;
    state.counted_cpu_us = hl_clock_us(CLOCK_PROCESS_CPUTIME_ID);
}
