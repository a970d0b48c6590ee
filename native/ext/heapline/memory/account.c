#include "memory/account.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/own_memory.h"
#include "base/process_memory.h"
#include "base/resident_size.h"
#include "capture/checksum.h"
#include "capture/folder.h"
#include "capture/header.h"
#include "capture/table.h"
#include "memory/allocators.h"
#include "memory/regions.h"

/* A sample is added for good once the run is this much longer, or the process this much larger or smaller. */
#define LEAST_TIME_STEP 1.01
#define LEAST_SIZE_STEP 1.1
#define MOST_SAMPLES_FOR_SIZE 1000
/* The kernel's own figures differ by about this much from one way of asking to another. */
#define SLACK_BYTES 3000000

static hl_table samples = {
    .name = "memory", .record_bytes = sizeof(hl_account_sample), .limit = 1 << 16, .is_optional = true};

static VALUE pages_key;
static double page_bytes, most_arenas;

static struct {
    uint64_t start_us;
    double inherited_bytes; /* the program's anonymous memory at the fork */
    double shared_bytes;    /* the part of its anonymous memory that was shared at the last sample */
    double most_private_bytes, most_resident_bytes;
} state;

void hl_account_prepare(void) {
    if (pages_key) return;
    pages_key = RB_ID2SYM(rb_intern("heap_allocated_pages"));
    const VALUE constants = rb_const_get(rb_mGC, rb_intern("INTERNAL_CONSTANTS"));
    const VALUE size = rb_hash_lookup(constants, RB_ID2SYM(rb_intern("HEAP_PAGE_SIZE")));
    page_bytes = RB_FIXNUM_P(size) ? (double)RB_FIX2LONG(size) : 0;
    const char *arenas = getenv("MALLOC_ARENA_MAX");
    most_arenas = arenas ? (double)strtoul(arenas, NULL, 10) : 0;
    hl_regions_prepare();
    hl_allocators_prepare();
}

void hl_account_open(bool is_forked) {
    memset(&state, 0, sizeof state);
    /* Later on, the program may have no descriptor to spare. */
    if (hl_capture_is_on_disk() && hl_table_reserve(&samples, 2)) hl_table_commit(&samples, 2);
    state.start_us = hl_clock_us(CLOCK_MONOTONIC);
    hl_resident_latest = (hl_resident_size){0};
    const int64_t program_bytes = hl_resident_size_at(state.start_us, 0);
    if (is_forked) state.inherited_bytes = state.shared_bytes = (double)program_bytes;
}

void hl_account_close(void) { hl_table_close(&samples); }

static hl_account_sample *sample_at(uint32_t number) { return hl_table_at(&samples, number); }

static double larger(double a, double b) { return a > b ? a : b; }

static double own_bytes(void) {
    const hl_own_memory own = hl_own_memory_now();
    return (double)(own.malloc_bytes + own.mapped_bytes);
}

/* Returns the program's anonymous memory. */
static double read_regions(hl_account_sample *sample) {
    hl_regions regions;
    if (!hl_regions_read(&regions)) {
        sample->resident = (double)hl_resident_now().bytes;
        sample->tracker = (double)hl_own_memory_now().mapped_bytes;
        return sample->resident - own_bytes();
    }
    sample->has_regions = true;
    sample->resident = (double)regions.resident_bytes;
    sample->tracker = (double)regions.tracker_bytes;
    sample->files = (double)regions.file_bytes;
    sample->jit_code = (double)regions.jit_code_bytes;
    sample->stacks = (double)regions.stack_bytes;
    sample->arenas = (double)regions.arena_bytes;
    sample->thread_arenas = (double)regions.thread_arena_bytes;
    sample->other = (double)regions.other_bytes;
    sample->private_pages = (double)regions.private_bytes;
    sample->tracker_private = (double)regions.tracker_private_bytes;
    const double own_resident_bytes = (double)regions.tracker_anonymous_bytes + sample->tracker_malloc;
    hl_resident_latest.own_absent_bytes = (int64_t)(own_bytes() - own_resident_bytes);
    return (double)regions.anonymous_bytes - own_resident_bytes;
}

/* The readings between samples may miss a short spike, as when realloc copies a large block. The kernel's high-water
 * mark has that, but with the tracker's share of the time, which is taken to be that of now. That does not hold once
 * the tracker has handed tables over. */
static void note_most(hl_account_sample *sample, double anonymous_bytes) {
    hl_resident_size *readings = &hl_resident_latest;
    const double program_bytes = sample->resident - sample->tracker - sample->tracker_malloc;
    double most_anonymous_bytes = larger((double)readings->most_bytes, anonymous_bytes);
    sample->most_resident = larger((double)hl_most_resident_bytes(), sample->resident);
    const bool has_missed =
        sample->most_resident > larger((double)readings->most_whole_bytes, sample->resident) + SLACK_BYTES;
    if (has_missed && hl_capture_header->volumes.latest == 0) {
        most_anonymous_bytes = larger(most_anonymous_bytes, anonymous_bytes + sample->most_resident - sample->resident);
    }
    readings->most_whole_bytes = (int64_t)sample->most_resident;
    readings->most_bytes = 0;
    state.most_resident_bytes =
        larger(state.most_resident_bytes, program_bytes + most_anonymous_bytes - anonymous_bytes);
    sample->most_program_resident = state.most_resident_bytes;
    if (!sample->has_regions) return;

    const double private_bytes = sample->private_pages - sample->tracker_private - sample->tracker_malloc;
    const double shared_bytes = larger(anonymous_bytes - private_bytes, 0);
    const double most_bytes = larger(private_bytes, most_anonymous_bytes - larger(state.shared_bytes, shared_bytes));
    sample->most_program_private = state.most_private_bytes = larger(state.most_private_bytes, most_bytes);
    state.shared_bytes = shared_bytes;
    if (state.inherited_bytes > 0) {
        sample->copied = larger(private_bytes - larger(anonymous_bytes - state.inherited_bytes, 0), 0);
    }
}

static double program_size(const hl_account_sample *sample) { return sample->resident - sample->tracker; }

static bool is_news(const hl_account_sample *sample) {
    if (samples.count <= HL_LARGEST_SAMPLE + 1) return true;
    const hl_account_sample *last = sample_at(samples.count - 1);
    const double ratio = program_size(sample) / program_size(last);
    bool has_other_size = ratio > LEAST_SIZE_STEP || ratio < 1 / LEAST_SIZE_STEP;
    return sample->time_us > last->time_us * LEAST_TIME_STEP ||
           (has_other_size && samples.count < MOST_SAMPLES_FOR_SIZE);
}

static void store(const hl_account_sample *sample) {
    if (samples.count == 0) return;
    *sample_at(HL_LATEST_SAMPLE) = *sample;
    if (program_size(sample) >= program_size(sample_at(HL_LARGEST_SAMPLE))) *sample_at(HL_LARGEST_SAMPLE) = *sample;
    hl_account_sample *added = is_news(sample) ? hl_table_reserve(&samples, 1) : NULL;
    if (!added) return;
    *added = *sample;
    hl_table_commit(&samples, 1);
}

void hl_account_add(const hl_heap_sizes *sizes, const hl_peak *peak) {
    const hl_malloc_use use = hl_malloc_use_now();
    hl_account_sample sample = {
        .time_us = (double)(hl_clock_us(CLOCK_MONOTONIC) - state.start_us),
        .allocated = (double)peak->allocated_bytes,
        .peak = (double)peak->peak_bytes,
        .ceiling = (double)peak->ceiling_bytes,
        .allocator = use.allocator,
        .malloc_used = (double)use.used_bytes,
        .malloc_free = (double)use.free_bytes,
        .malloc_mapped = (double)use.mapped_bytes,
        .tracker_malloc = (double)hl_own_memory_now().malloc_bytes,
        .jit_malloc = (double)hl_jit_malloc_bytes(),
        .most_arenas = most_arenas,
        .heap_pages = page_bytes > 0 ? (double)rb_gc_stat(pages_key) * page_bytes : 0,
    };
    for (int kind = 0; kind < HL_OBJECT_KINDS; kind++) {
        sample.slots[kind] = (double)sizes->slot_bytes[kind];
        sample.buffers[kind] = (double)sizes->buffer_bytes[kind];
        sample.absent[kind] = (double)sizes->absent_bytes[kind];
    }
    note_most(&sample, read_regions(&sample));
    hl_write_checksum(&sample, sizeof sample);
    store(&sample);
}

void hl_account_note_peak(const hl_peak *peak) {
    if (samples.count == 0) return;
    hl_account_sample *latest = sample_at(HL_LATEST_SAMPLE);
    latest->peak = (double)peak->peak_bytes;
    latest->ceiling = (double)peak->ceiling_bytes;
    hl_write_checksum(latest, sizeof *latest);
}

static void count_as_garbage(double *by_kind, double share) {
    by_kind[HL_GARBAGE] += by_kind[HL_FROM_WORK] * share;
    by_kind[HL_FROM_WORK] -= by_kind[HL_FROM_WORK] * share;
}

void hl_account_note_survivors(int64_t live_bytes) {
    if (samples.count == 0) return;
    hl_account_sample *latest = sample_at(HL_LATEST_SAMPLE);
    const double work_bytes = latest->slots[HL_FROM_WORK] + latest->buffers[HL_FROM_WORK];
    const double dead_bytes =
        work_bytes + latest->slots[HL_FROM_LOADING] + latest->buffers[HL_FROM_LOADING] - (double)live_bytes;
    if (dead_bytes < SLACK_BYTES) return;
    const double share = dead_bytes < work_bytes ? dead_bytes / work_bytes : 1;
    count_as_garbage(latest->slots, share);
    count_as_garbage(latest->buffers, share);
    count_as_garbage(latest->absent, share);
    hl_write_checksum(latest, sizeof *latest);
}
