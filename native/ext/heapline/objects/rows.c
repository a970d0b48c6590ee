#include "objects/rows.h"

#include <stddef.h>
#include <string.h>

#include "objects/classes.h"
#include "stacks/stacks.h"

hl_table hl_rows = {
    .name = "rows", .record_bytes = sizeof(hl_row), .key_bytes = offsetof(hl_row, age_max), .is_keyed_by_stack = true};

static uint32_t intern(uint32_t stack, uint32_t klass, uint32_t tag, uint32_t context, uint32_t limit) {
    const uint32_t key[] = {stack, klass, tag, context};
    return hl_table_intern_for(&hl_rows, hl_context_owner(context), key, limit);
}

uint32_t hl_rows_like(const hl_row *key) { return intern(key->stack, key->klass, key->tag, key->context, hl_rows.limit); }

bool hl_rows_open(void) {
    hl_rows.limit = hl_nodes.limit;
    return hl_table_open(&hl_rows) && intern(HL_STACK_TRUNCATED, HL_CLASS_UNKNOWN, 0, 0, 1) == HL_ROW_OVERFLOW;
}

void hl_rows_close(void) { hl_table_close(&hl_rows); }

uint32_t hl_rows_number(uint32_t stack, uint32_t class_number, uint32_t tag, uint32_t context) {
    uint32_t row = intern(stack, class_number, tag, context, hl_stacks_limit());
    if (row == HL_NONE) row = intern(hl_stack_shortened(), class_number, tag, context, hl_rows.limit);
    return row == HL_NONE ? HL_ROW_OVERFLOW : row;
}

uint32_t hl_rows_with_class(uint32_t row, uint32_t class_number) {
    const hl_row *key = hl_row_at(row);
    if (key->klass == class_number || row == HL_ROW_OVERFLOW) return row;
    uint32_t target = intern(key->stack, class_number, key->tag, key->context, hl_rows.limit);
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
    if (target == HL_NONE) return;
    hl_row *to = hl_row_at(target);
    hl_class_at(to->klass)->live_objects += from.allocated - from.freed;
    to->allocated += from.allocated;
    to->freed += from.freed;
    to->freed_bytes += from.freed_bytes;
    to->freed_age_sum += from.freed_age_sum;
    to->measured += from.measured;
    to->measured_bytes += from.measured_bytes;
    to->measured_age_sum += from.measured_age_sum;
    to->measured_filled_bytes += from.measured_filled_bytes;
    to->allocated_at_measuring += from.allocated_at_measuring;
    to->bytes_at_measuring += from.bytes_at_measuring;
    if (from.age_max > to->age_max) to->age_max = from.age_max;
}

void hl_rows_reset(void) {
    for (uint32_t row = 0; row < hl_rows.count; row++) {
        memset(&hl_row_at(row)->age_max, 0, sizeof(hl_row) - offsetof(hl_row, age_max));
    }
    for (uint32_t klass = 0; klass < hl_classes.count; klass++) hl_class_at(klass)->live_objects = 0;
}
