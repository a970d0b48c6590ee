/* The record of one call. It is filled in while the call runs, and added to the unit's totals (totals.h) when the call
 * ends. To record more about calls, add a field to hl_call_group if it tells calls apart, or to hl_measure_kind if it
 * is a figure. */
#ifndef HL_UNITS_RECORD_H
#define HL_UNITS_RECORD_H

#include "objects/contexts.h"

/* The figures of a call. Only the times include loading code. The totals keep the sum and the maximum of each. */
typedef enum {
    HL_OBJECTS,
    HL_QUERIES,
    HL_CACHED_QUERIES,
    HL_CPU_US,
    HL_GC_US,
    HL_QUERY_US,
    /* The rest are set when the call ends. The square is that of the elapsed time in tenths of a millisecond. */
    HL_ELAPSED_US,
    HL_ELAPSED_SQUARE,
    /* These come from its hl_peak. The last two are 1 and its peak if that is measured, or 0. */
    HL_PEAK_BYTES,
    HL_CEILING_BYTES,
    HL_MEASURED_PEAKS,
    HL_MEASURED_PEAK_BYTES,
    HL_MEASURE_COUNT
} hl_measure_kind;

typedef struct {
    hl_call_group group;
    uint32_t url; /* as in urls.h. It splits the totals, but not the rows as a field of the group would. */
    uint64_t measures[HL_MEASURE_COUNT];
} hl_call_record;

/* Forgets what has been measured, as at a reset. */
static inline void hl_record_restart(hl_call_record *record) {
    *record = (hl_call_record){.group = record->group, .url = record->url};
}

/* Adds the figures of an inner call to those of the call around it. */
static inline void hl_record_add_inner(hl_call_record *outer, const hl_call_record *inner) {
    for (int measure = 0; measure < HL_ELAPSED_US; measure++) outer->measures[measure] += inner->measures[measure];
}

#endif
