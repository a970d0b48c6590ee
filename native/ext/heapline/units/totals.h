/* Adds up the records of calls that have ended. The server reads this layout. */
#ifndef HL_UNITS_TOTALS_H
#define HL_UNITS_TOTALS_H

#include "units/record.h"

/* The totals of all calls that have the same group, the same enclosing calls and nearly the same number of objects. */
typedef struct {
    uint32_t outer_path;
    hl_call_group group;
    uint16_t size_class, url;
    uint64_t calls;
    uint64_t newest_id; /* of these calls. What the last call of a process made is often still alive. */
    uint64_t sums[HL_MEASURE_COUNT], largest[HL_MEASURE_COUNT];
} hl_call_totals;

HL_SHARED hl_table hl_totals;

void hl_totals_add(uint32_t outer_path, const hl_call_record *record, uint64_t call_id);
void hl_totals_merge(uint32_t from, uint32_t into);
void hl_totals_reset(void);

#endif
