#include "tracker/measure.h"

#include <time.h>

#include "base/own_memory.h"
#include "capture/header.h"
#include "malloc/observer.h"
#include "objects/classes.h"
#include "objects/missed.h"
#include "objects/object_map.h"
#include "objects/object_size.h"
#include "objects/reachability.h"
#include "objects/rows.h"
#include "tracker/session.h"

typedef struct {
    uint64_t objects, bytes, filled_bytes, age_sum;
} tally;

/* Rows get their figures only at the end, so that a reader never sees half a count. */
typedef struct {
    tally *tallies;
    size_t capacity;
    uint32_t gc_count;
} measuring;

static void tally_object(VALUE object, hl_object *entry, void *data) {
    measuring *state = data;
    uint32_t row = entry->row_plus_one - 1;
    if (hl_rows_misfile(row, object)) entry->row_plus_one = (row = hl_rows_reclassify(row, RBASIC(object)->klass)) + 1;
    if (!hl_ensure_capacity(&state->tallies, &state->capacity, (size_t)row + 1, sizeof(tally))) {
        hl_capture_note(HL_PROBLEM_NO_SPACE);
        return;
    }
    uint32_t age = state->gc_count > entry->birth ? state->gc_count - entry->birth : 0;
    tally *sum = &state->tallies[row];
    size_t size_bytes = hl_size_of_survivor(object);
    sum->objects++;
    sum->bytes += size_bytes;
    sum->filled_bytes += hl_filled_size(object, size_bytes);
    sum->age_sum += age;
    if (age > hl_row_at(row)->age_max) hl_row_at(row)->age_max = age;
}

static uint64_t thread_time_us(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void measure(size_t gc_count) {
    if (!hl_session_is_ready()) return;
    uint64_t start_us = thread_time_us();
    measuring state = {.gc_count = (uint32_t)gc_count};
    hl_objects_each(tally_object, &state);
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        tally sum = number < state.capacity ? state.tallies[number] : (tally){0};
        hl_row *row = hl_row_at(number);
        row->measured = sum.objects;
        row->measured_bytes = sum.bytes;
        row->measured_age_sum = sum.age_sum;
        row->measured_filled_bytes = sum.filled_bytes;
        row->allocated_at_measuring = row->allocated;
        row->bytes_at_measuring = row->freed_bytes + sum.bytes;
    }
    hl_release(state.tallies);
    hl_malloc_measure();
    hl_classes_name_late_ones();
    hl_capture_describe_process();
    uint64_t missed = hl_missed_objects();
    if (missed > hl_capture_header->missed_objects) hl_capture_header->missed_objects = missed;
    hl_capture_header->measuring_us = thread_time_us() - start_us;
}

void hl_measure(void) { measure(rb_gc_count()); }

/* Gives GC.count as it was: surviving this GC does not add to an object's age. */
static size_t collect(void) {
    size_t gc_count = rb_gc_count();
    VALUE was_disabled = rb_gc_enable();
    rb_gc();
    if (RTEST(was_disabled)) rb_gc_disable();
    return gc_count;
}

void hl_collect_and_measure(void) { measure(collect()); }

typedef struct {
    hl_reachability found;
    bool are_found_live; /* or else they are the dead ones */
    uint32_t gc_count;
} sifting;

static void drop_if_dead(VALUE object, hl_object *entry, void *data) {
    const sifting *state = data;
    if (hl_is_reachable(&state->found, object) == state->are_found_live) return;
    uint32_t row = entry->row_plus_one - 1, birth = entry->birth;
    if (hl_rows_misfile(row, object)) row = hl_rows_reclassify(row, RBASIC(object)->klass);
    hl_objects_take(object);
    hl_rows_count_death(row, hl_size_alone(object), state->gc_count > birth ? state->gc_count - birth : 0);
}

static void drop_dead(sifting state) {
    if (state.found.ran_out_of_memory) {
        hl_capture_note(HL_PROBLEM_NO_SPACE);
    } else {
        hl_objects_each(drop_if_dead, &state);
    }
    hl_reachability_release(&state.found);
}

/* The VM has reason to hold the script's bytecode, and the exception that ended it. */
static bool is_leftover(VALUE object) {
    return hl_objects_row_of(object) != HL_NONE && !RB_TYPE_P(object, T_IMEMO) && object != rb_errinfo();
}

void hl_collect_and_measure_at_end(void) {
    hl_wipe_stack_below();
    size_t gc_count = collect();
    /* The search costs as much as a GC, so it needs a cause. */
    if (hl_session_is_ready() && hl_machine_stack_holds(is_leftover)) {
        drop_dead((sifting){.found = hl_reachability_find_leftovers(), .gc_count = (uint32_t)gc_count});
    }
    measure(gc_count);
}

void hl_measure_as_if_collected(void) {
    drop_dead((sifting){.found = hl_reachability_find(), .are_found_live = true, .gc_count = (uint32_t)rb_gc_count()});
    measure(rb_gc_count());
}
