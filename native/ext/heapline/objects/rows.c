#include "objects/rows.h"

#include <stddef.h>
#include <string.h>

#include "objects/classes.h"
#include "stacks/folded_stacks.h"

hl_table hl_rows = {.name = "rows",
                    .record_bytes = sizeof(hl_row),
                    .key_bytes = offsetof(hl_row, age_max),
                    .limit = HL_MOST_RECORDS,
                    .is_keyed_by_stack = true};

uint64_t hl_rows_freed_bytes;

static uint32_t intern(uint32_t stack, uint32_t klass, uint32_t tag, uint32_t context, uint32_t limit) {
    const uint32_t key[] = {stack, klass, tag, context};
    return hl_table_intern_for(&hl_rows, hl_context_owner(context), key, limit);
}

uint32_t hl_rows_like(const hl_row *key) {
    return intern(key->stack, key->klass, key->tag, key->context, hl_rows.limit);
}

bool hl_rows_open(hl_table *table) {
    const uint32_t key[] = {HL_STACK_TRUNCATED, HL_CLASS_UNKNOWN, 0, 0};
    return hl_table_open(table) && hl_table_intern(table, key, table->limit) == HL_ROW_OVERFLOW;
}

uint32_t hl_rows_number(uint32_t stack, uint32_t class_number, uint32_t tag, uint32_t context) {
    uint32_t limit = hl_whole_stacks_limit(), row = intern(stack, class_number, tag, context, limit);
    if (HL_UNLIKELY(row == HL_NONE) && hl_rows.count >= limit) {
        row = intern(hl_stack_fold(stack), class_number, tag, context, hl_rows.limit);
    }
    return row == HL_NONE ? HL_ROW_OVERFLOW : row;
}

hl_measurement *hl_rows_own_measurement(uint32_t row) {
    uint32_t *number = &hl_row_at(row)->measurement;
    if (*number == HL_UNMEASURED) *number = hl_measurement_new();
    return *number == HL_UNMEASURED ? NULL : hl_measurement_at(*number);
}

uint32_t hl_rows_with_class(uint32_t row, uint32_t class_number) {
    const hl_row *key = hl_row_at(row);
    if (key->klass == class_number || row == HL_ROW_OVERFLOW) return row;
    uint32_t target = intern(key->stack, class_number, key->tag, key->context, hl_rows.limit);
    return target == HL_NONE ? row : target;
}

uint32_t hl_rows_as_work(uint32_t row) {
    hl_row key = *hl_row_at(row);
    key.context = hl_context_of(hl_context_path(key.context), false);
    uint32_t target = hl_rows_like(&key);
    return target == HL_NONE ? row : target;
}

uint32_t hl_rows_move_object(uint32_t from, uint32_t to) {
    hl_rows_add_live(from, -1);
    hl_rows_add_live(to, 1);
    return to;
}

void hl_rows_move(uint32_t row, uint32_t target) {
    hl_row from = *hl_row_at(row);
    memset(&hl_row_at(row)->age_max, 0, sizeof(hl_row) - offsetof(hl_row, age_max));
    hl_class_at(from.klass)->live_objects -= from.allocated - from.freed;
    if (target == HL_NONE) {
        hl_measurement_release(from.measurement);
        return;
    }
    hl_row *to = hl_row_at(target);
    hl_class_at(to->klass)->live_objects += from.allocated - from.freed;
    to->allocated += from.allocated;
    to->freed += from.freed;
    to->freed_bytes += from.freed_bytes;
    to->freed_age_sum += from.freed_age_sum;
    to->measurement = hl_measurements_join(to->measurement, from.measurement);
    if (from.age_max > to->age_max) to->age_max = from.age_max;
}

void hl_rows_reset(void) {
    for (uint32_t row = 0; row < hl_rows.count; row++) hl_rows_move(row, HL_NONE);
    for (uint32_t klass = 0; klass < hl_classes.count; klass++) hl_class_at(klass)->live_objects = 0;
}
