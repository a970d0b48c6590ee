#include "units/units.h"

#include <stddef.h>
#include <string.h>

#include "capture/names.h"

hl_table hl_units = {
    .name = "units", .record_bytes = sizeof(hl_unit), .key_bytes = offsetof(hl_unit, path), .limit = 250000};

/* The number of units of each kind is limited, because a server's clients choose some of the names. */
static const struct {
    uint32_t limit;
    const char *rest;
} KINDS[HL_UNIT_KINDS] = {
    [HL_REQUEST] = {10000, "(other requests)"},  [HL_JOB] = {10000, "(other jobs)"},
    [HL_GRAPHQL] = {1000, "(other operations)"}, [HL_TEST] = {200000, "(other tests)"},
    [HL_TASK] = {10000, "(other tasks)"},        [HL_CUSTOM] = {10000, "(other units)"},
};

static uint32_t counts[HL_UNIT_KINDS];

void hl_units_close(void) {
    hl_table_close(&hl_units);
    memset(counts, 0, sizeof counts);
}

uint32_t hl_unit_number(hl_unit_kind kind, const char *name) {
    if (!hl_units.records && !hl_table_open(&hl_units)) return HL_NONE;
    bool is_full = counts[kind] >= KINDS[kind].limit;
    hl_unit key = {.kind = kind, .name = is_full ? hl_name_known(name) : hl_name_of_text(name)};
    if (is_full && (key.name == HL_NONE || hl_table_find(&hl_units, &key) == HL_NONE)) {
        key.name = hl_name_of_text(KINDS[kind].rest);
    }
    if (key.name == HL_NONE) return HL_NONE;
    uint32_t before = hl_units.count, unit = hl_table_intern(&hl_units, &key, hl_units.limit);
    counts[kind] += hl_units.count - before;
    return unit;
}
