#include "units/totals.h"

#include <stddef.h>
#include <string.h>

/* Object counts that agree in this many leading bits share a size class, which keeps a median within 0.8%. */
#define SIZE_BITS 8

hl_table hl_totals = {.name = "calls",
                      .record_bytes = sizeof(hl_call_totals),
                      .key_bytes = offsetof(hl_call_totals, calls),
                      .limit = 1 << 22};

static uint32_t size_class_of(uint64_t objects) {
    uint32_t shift = 0;
    while (objects >> shift >= 1 << SIZE_BITS) shift++;
    return shift << SIZE_BITS | (uint32_t)(objects >> shift);
}

static void add(uint32_t number, uint64_t calls, uint64_t newest_id, const uint64_t *sums, const uint64_t *largest) {
    hl_call_totals *totals = hl_table_at(&hl_totals, number);
    for (int measure = 0; measure < HL_MEASURE_COUNT; measure++) {
        totals->sums[measure] += sums[measure];
        if (largest[measure] > totals->largest[measure]) totals->largest[measure] = largest[measure];
    }
    totals->calls += calls;
    if (newest_id > totals->newest_id) totals->newest_id = newest_id;
}

void hl_totals_add(uint32_t outer_path, const hl_call_record *record, uint64_t call_id) {
    if (!hl_totals.records && !hl_table_open(&hl_totals)) return;
    const hl_call_totals key = {.outer_path = outer_path,
                                .group = record->group,
                                .size_class = (uint16_t)size_class_of(record->measures[HL_OBJECTS]),
                                .url = (uint16_t)record->url};
    uint32_t number = hl_table_intern_for(&hl_totals, hl_path_owner(outer_path), &key, hl_totals.limit);
    if (number != HL_NONE) add(number, 1, call_id, record->measures, record->measures);
}

void hl_totals_merge(uint32_t from, uint32_t into) {
    const hl_call_totals *totals = hl_table_at(&hl_totals, from);
    add(into, totals->calls, totals->newest_id, totals->sums, totals->largest);
}

void hl_totals_reset(void) {
    for (uint32_t number = 0; number < hl_totals.count; number++) {
        hl_call_totals *totals = hl_table_at(&hl_totals, number);
        memset(&totals->calls, 0, sizeof *totals - offsetof(hl_call_totals, calls));
    }
}
