/* The record of one call. It is filled in while the call runs and closed when that ends. A unit's figures are folded
 * from closed records (totals.h), so whatever is to be known of a call belongs here: a way to tell calls apart in
 * hl_call_group, and a figure in hl_measure_kind. */
#ifndef HL_UNITS_RECORD_H
#define HL_UNITS_RECORD_H

#include "objects/contexts.h"

/* Each leaves loading out. The totals keep the sum and the largest value of every one. */
typedef enum { HL_OBJECTS, HL_QUERIES, HL_MEASURE_COUNT } hl_measure_kind;

typedef struct {
    hl_call_group group;
    uint64_t measures[HL_MEASURE_COUNT];
} hl_call_record;

/* Forgets what has been measured, as at a reset. */
static inline void hl_record_restart(hl_call_record *record) { *record = (hl_call_record){.group = record->group}; }

/* A call includes those within it. */
static inline void hl_record_add_inner(hl_call_record *outer, const hl_call_record *inner) {
    for (int measure = 0; measure < HL_MEASURE_COUNT; measure++) outer->measures[measure] += inner->measures[measure];
}

#endif
