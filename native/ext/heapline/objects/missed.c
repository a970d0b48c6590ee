#include "objects/missed.h"

uint64_t hl_seen_objects;
static uint64_t objects_before_start, missed_before_gc;

static uint64_t allocated_objects(void) { return rb_gc_stat(RB_ID2SYM(rb_intern("total_allocated_objects"))); }

void hl_missed_restart(void) {
    hl_seen_objects = 0;
    objects_before_start = allocated_objects();
}

uint64_t hl_missed_objects(void) {
    uint64_t allocated = allocated_objects() - objects_before_start;
    return allocated > hl_seen_objects ? allocated - hl_seen_objects : 0;
}

void hl_missed_before_gc(void) {
    if (HL_MOVES_COUNT_AS_ALLOCATIONS) missed_before_gc = hl_missed_objects();
}

void hl_missed_after_compaction(void) {
    if (HL_MOVES_COUNT_AS_ALLOCATIONS) objects_before_start += hl_missed_objects() - missed_before_gc;
}
