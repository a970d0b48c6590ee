#include "rows.h"

#include <stddef.h>
#include <string.h>

#include "api.h"
#include "classes.h"
#include "foresight.h"
#include "stacks.h"

#define CACHE_BITS 14

hl_table hl_rows = {.name = "rows", .record_bytes = sizeof(hl_row), .key_bytes = offsetof(hl_row, age_max)};

typedef struct {
    VALUE klass;
    uint32_t stack, row; /* the overflow row is never cached, so 0 marks an empty entry */
} cache_entry;

static cache_entry cache[1 << CACHE_BITS];
static bool is_stale;

static uint32_t intern(uint32_t stack, uint32_t klass, uint32_t tag, uint32_t limit) {
    return hl_table_intern(&hl_rows, &(hl_row){.stack = stack, .klass = klass, .tag = tag}, limit);
}

bool hl_rows_open(void) {
    hl_rows.limit = hl_nodes.limit;
    return hl_table_open(&hl_rows) && intern(HL_STACK_TRUNCATED, HL_CLASS_UNKNOWN, 0, 1) == HL_ROW_OVERFLOW;
}

void hl_rows_close(void) {
    hl_table_close(&hl_rows);
    hl_rows_invalidate_cache();
}

void hl_rows_invalidate_cache(void) { is_stale = true; }

static __attribute__((noinline)) uint32_t find_row(cache_entry *entry, uint32_t stack, VALUE klass, uint32_t tag) {
    if (is_stale) memset(cache, 0, sizeof cache);
    is_stale = false;
    if (hl_api_is_own_stack(stack)) return HL_NONE;
    uint32_t class_number = hl_class_number(klass);
    uint32_t row = intern(stack, class_number, tag, hl_stacks_limit());
    if (row == HL_NONE) row = intern(hl_stack_shortened(), class_number, tag, hl_rows.limit);
    if (row == HL_NONE) return HL_ROW_OVERFLOW;
    *entry = (cache_entry){klass, stack, row};
    return row;
}

static inline void add_live(uint32_t row, int64_t change) {
    hl_row *counters = hl_row_at(row);
    counters->allocated += (uint64_t)change;
    hl_class_at(counters->klass)->live_objects += (uint64_t)change;
}

uint32_t hl_rows_count_birth(uint32_t stack, VALUE klass, uint32_t tag) {
    cache_entry *entry = &cache[hl_mix(klass ^ (uint64_t)stack << 20) >> (64 - CACHE_BITS)];
    uint32_t row = entry->row;
    if (HL_UNLIKELY(is_stale || entry->klass != klass || entry->stack != stack || row == HL_ROW_OVERFLOW ||
                    hl_row_at(row)->tag != tag)) {
        row = find_row(entry, stack, klass, tag);
        if (row == HL_NONE) return row;
    }
    add_live(row, 1);
    hl_foresight_note(entry);
    hl_foresight_note(&hl_row_at(row)->tag);
    hl_foresight_note(hl_class_at(hl_row_at(row)->klass));
    hl_foresight_advance(row);
    return row;
}

void hl_rows_count_death(uint32_t row, size_t size_bytes, uint32_t age) {
    hl_row *counters = hl_row_at(row);
    counters->freed++;
    counters->freed_bytes += size_bytes;
    counters->freed_age_sum += age;
    if (age > counters->age_max) counters->age_max = age;
    hl_class_at(counters->klass)->live_objects--;
}

uint32_t hl_rows_reclassify(uint32_t row, VALUE klass) {
    uint32_t class_number = hl_class_number(klass);
    uint32_t target = intern(hl_row_at(row)->stack, class_number, hl_row_at(row)->tag, hl_rows.limit);
    if (target == HL_NONE) return row;
    add_live(row, -1);
    add_live(target, 1);
    return target;
}

void hl_rows_reset(void) {
    for (uint32_t row = 0; row < hl_rows.count; row++) {
        memset(&hl_row_at(row)->age_max, 0, sizeof(hl_row) - offsetof(hl_row, age_max));
    }
    for (uint32_t klass = 0; klass < hl_classes.count; klass++) hl_class_at(klass)->live_objects = 0;
}
