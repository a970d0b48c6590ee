#include "objects/grown_objects.h"

#include "base/process_memory.h"
#include "base/word_map.h"
#include "objects/object_map.h"
#include "objects/object_size.h"

bool hl_grown_needs_sizes = true;

static hl_word_map loaded_sizes;

static bool can_grow(VALUE object) {
    const enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    return (type == T_STRING || type == T_ARRAY || type == T_HASH || type == T_DATA) && !hl_is_only_a_slot(object);
}

static void note_sizes_in(hl_slot_block *block, VALUE object, void *unused) {
    (void)unused;
    if (!hl_address_is_mapped(object)) return;
    for (uint32_t slot = 0, left = block->live; left > 0; slot++, object += block->slot_bytes) {
        const uint32_t row = block->slots[slot].row_plus_one - 1;
        if (row == HL_NONE) continue;
        left--;
        const size_t size_bytes = can_grow(object) ? hl_size_alone(object) : 0;
        if (size_bytes >= HL_GROWN_BYTES / 2 && hl_context_is_loading(hl_row_at(row)->context)) {
            hl_word_map_put(&loaded_sizes, object, size_bytes);
        }
    }
}

void hl_grown_note_sizes(void) {
    hl_word_map_clear(&loaded_sizes);
    hl_objects_each_block(note_sizes_in, NULL);
    hl_grown_needs_sizes = false;
}

uint32_t hl_grown_move_if_grown(VALUE object, uint32_t row, size_t size_bytes) {
    const hl_row *counters = hl_row_at(row);
    if (hl_grown_needs_sizes || !can_grow(object) || !hl_context_is_loading(counters->context)) return row;
    const uint64_t *loaded_bytes = hl_word_map_find(&loaded_sizes, object);
    if (counters->klass == HL_CLASS_INTERNAL || (loaded_bytes && size_bytes < 2 * *loaded_bytes)) return row;
    return hl_rows_move_object(row, hl_rows_as_work(row));
}

void hl_grown_follow_moves(void) {
    hl_word_map moved = {0};
    for (size_t i = 0; i < loaded_sizes.capacity; i++) {
        const hl_word_entry entry = loaded_sizes.entries[i];
        if (entry.key != 0 && hl_objects_entry_of(entry.key))
            hl_word_map_put(&moved, rb_gc_location(entry.key), entry.value);
    }
    hl_word_map_clear(&loaded_sizes);
    loaded_sizes = moved;
}

void hl_grown_clear(void) {
    hl_word_map_clear(&loaded_sizes);
    hl_grown_needs_sizes = true;
}
