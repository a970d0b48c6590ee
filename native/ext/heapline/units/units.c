#include "units/units.h"

#include <stddef.h>
#include <string.h>

#include "capture/names.h"

/* Sizes that agree in this many leading bits share a bucket, which keeps a median within 0.8%. */
#define SIZE_BITS 8

typedef struct {
    uint32_t unit, bucket;
    uint64_t calls, objects;
} size;

hl_table hl_units = {
    .name = "units", .record_bytes = sizeof(hl_unit), .key_bytes = offsetof(hl_unit, path), .limit = 250000};
hl_table hl_nests = {.name = "nests", .record_bytes = sizeof(hl_nest), .key_bytes = sizeof(hl_nest), .limit = 1 << 22};
static hl_table sizes = {
    .name = "unit-sizes", .record_bytes = sizeof(size), .key_bytes = offsetof(size, calls), .limit = 1 << 22};

/* A server's clients choose some of these names. */
static const struct {
    uint32_t limit;
    const char *rest;
} KINDS[HL_UNIT_KINDS] = {
    [HL_REQUEST] = {10000, "(other requests)"},  [HL_JOB] = {10000, "(other jobs)"},
    [HL_GRAPHQL] = {1000, "(other operations)"}, [HL_TEST] = {200000, "(other tests)"},
    [HL_TASK] = {10000, "(other tasks)"},        [HL_CUSTOM] = {10000, "(other units)"},
};

static uint32_t counts[HL_UNIT_KINDS];

/* Most processes have no unit, and are spared the files. */
static bool is_open(void) {
    if (hl_nests.count > 0) return true;
    return (hl_units.records || hl_table_open(&hl_units)) && (sizes.records || hl_table_open(&sizes)) &&
           (hl_nests.records || hl_table_open(&hl_nests)) &&
           hl_table_intern(&hl_nests, &(hl_nest){.parent = HL_NONE, .unit = HL_NONE}, 1) == 0;
}

void hl_units_close(void) {
    hl_table_close(&hl_units);
    hl_table_close(&hl_nests);
    hl_table_close(&sizes);
    memset(counts, 0, sizeof counts);
}

void hl_units_reset(void) {
    for (uint32_t unit = 0; unit < hl_units.count; unit++) {
        memset(&hl_unit_at(unit)->calls, 0, sizeof(hl_unit) - offsetof(hl_unit, calls));
    }
    for (uint32_t number = 0; number < sizes.count; number++) {
        size *record = hl_table_at(&sizes, number);
        record->calls = record->objects = 0;
    }
}

uint32_t hl_unit_number(hl_unit_kind kind, const char *name) {
    if (!is_open()) return HL_NONE;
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

uint32_t hl_nest_number(hl_nest nest) {
    uint32_t number = is_open() ? hl_table_intern(&hl_nests, &nest, hl_nests.limit) : HL_NONE;
    return number == HL_NONE ? nest.parent : number;
}

void hl_unit_count_size(uint32_t unit, uint64_t objects, int change) {
    uint32_t shift = 0;
    while (objects >> shift >= 1 << SIZE_BITS) shift++;
    size key = {.unit = unit, .bucket = shift << SIZE_BITS | (uint32_t)(objects >> shift)};
    uint32_t number = hl_table_intern(&sizes, &key, sizes.limit);
    if (number == HL_NONE) return;
    size *record = hl_table_at(&sizes, number);
    record->calls += (uint64_t)change;
    record->objects += (uint64_t)change * objects;
    if (objects > hl_unit_at(unit)->max_objects) hl_unit_at(unit)->max_objects = objects;
}
