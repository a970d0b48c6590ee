#include "objects/object_map.h"

#include <string.h>

#include "base/arena.h"
#include "base/own_memory.h"
#include "base/process_memory.h"
#include "base/word_map.h"
#include "capture/header.h"
#include "objects/rows.h"

static hl_word_map blocks;
static hl_arena arena;
static VALUE lowest_address = UINTPTR_MAX, highest_address;

static uint32_t slot_count(uint32_t slot_bytes) { return HL_BLOCK_BYTES / slot_bytes + 1; }

static size_t block_bytes(uint32_t slot_bytes) {
    return (sizeof(hl_slot_block) + slot_count(slot_bytes) * sizeof(hl_object) + 7) / 8 * 8;
}

uint64_t hl_objects_born_bytes;
hl_recent_block hl_objects_recent[HL_RECENT_BLOCKS];

hl_slot_block *hl_objects_find_block(VALUE object) {
    uint64_t key = object >> HL_BLOCK_BITS;
    const uint64_t *found = hl_word_map_find(&blocks, key);
    hl_recent_block recent = {key, found ? (hl_slot_block *)(uintptr_t)*found : NULL};
    return (hl_objects_recent[key % HL_RECENT_BLOCKS] = recent).block;
}

/* Makes or adapts the block for the first object in it. Ruby may reuse an empty page for another slot size. */
static hl_slot_block *fit_empty_block(hl_slot_block *block, VALUE object) {
    uint32_t slot_bytes = (uint32_t)hl_slot_size(object);
    if (!block || block->slot_bytes != slot_bytes) {
        hl_slot_block *fresh = hl_arena_take(&arena, block_bytes(slot_bytes));
        if (!fresh || !hl_word_map_put(&blocks, object >> HL_BLOCK_BITS, (uintptr_t)fresh)) {
            if (fresh) hl_arena_put_back(&arena, fresh, block_bytes(slot_bytes));
            return NULL;
        }
        if (object < lowest_address) lowest_address = object & ~(VALUE)(HL_BLOCK_BYTES - 1);
        if (object > highest_address) highest_address = object | (HL_BLOCK_BYTES - 1);
        if (block) hl_arena_put_back(&arena, block, block_bytes(block->slot_bytes));
        block = hl_objects_find_block(object);
        block->slot_bytes = slot_bytes;
        block->reciprocal = UINT32_MAX / slot_bytes + 1;
    }
    block->first_offset = (uint32_t)(object & (HL_BLOCK_BYTES - 1)) % slot_bytes;
    return block;
}

/* Counts the death of an object that was freed without an event. Ruby sends no FREEOBJ for a GC that starts inside
 * another tool's hook. */
static HL_COLD void drop_lost(hl_slot_block *block, hl_object *slot) {
    hl_capture_note(HL_PROBLEM_LOST_FREES);
    hl_rows_count_death(slot->row_plus_one - 1, block->slot_bytes, 0);
    slot->row_plus_one = 0;
    block->live--;
}

void hl_objects_add_slowly(VALUE object, hl_object entry) {
    hl_slot_block *block = hl_block_of(object);
    if ((!block || block->live == 0) && !(block = fit_empty_block(block, object))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        hl_rows_count_death(entry.row_plus_one - 1, hl_slot_size(object), 0);
        return;
    }
    hl_object *slot = hl_slot_of(block, object);
    if (slot->row_plus_one != 0) drop_lost(block, slot);
    *slot = entry;
    block->live++;
    hl_objects_born_bytes += block->slot_bytes;
}

uint32_t hl_objects_row_of(VALUE object) {
    const hl_object *entry = hl_objects_entry_of(object);
    return entry ? entry->row_plus_one - 1 : HL_NONE;
}

/* AddressSanitizer is off here because the words may be any part of the machine stack, including its guard zones. */
__attribute__((no_sanitize("address"))) void hl_objects_each_among(const VALUE *words, const VALUE *end,
                                                                   void (*visit)(VALUE object)) {
    if (blocks.count == 0) return;
    for (const VALUE lowest = lowest_address, span = highest_address - lowest; words < end; words++) {
        const VALUE word = *words;
        if (word - lowest > span || word % sizeof(VALUE) != 0) continue;
        const uint64_t *found = hl_word_map_find(&blocks, word >> HL_BLOCK_BITS);
        hl_slot_block *block = found ? (hl_slot_block *)(uintptr_t)*found : NULL;
        if (!block || (uint32_t)(word & (HL_BLOCK_BYTES - 1)) % block->slot_bytes != block->first_offset) continue;
        if (hl_slot_of(block, word)->row_plus_one != 0) visit(word);
    }
}

static void drop_whole_block(hl_slot_block *block) {
    for (uint32_t i = 0; block->live > 0; i++) {
        if (block->slots[i].row_plus_one != 0) drop_lost(block, &block->slots[i]);
    }
}

typedef struct {
    void (*visit)(VALUE object, hl_object *entry, void *data);
    void *data;
} visitor;

static int visit_page(void *start, void *end, size_t stride, void *data) {
    const visitor *each = data;
    for (VALUE object = (VALUE)start; object < (VALUE)end; object += stride) {
        hl_slot_block *block = hl_block_of(object);
        if (!block || block->live == 0) {
            object += (~object & (HL_BLOCK_BYTES - 1)) / stride * stride;
            continue;
        }
        block->was_visited = true;
        hl_object *slot = hl_slot_of(block, object);
        if (slot->row_plus_one == 0) continue;
        enum ruby_value_type type = RB_BUILTIN_TYPE(object);
        if (type == T_NONE || type == T_ZOMBIE || type == T_MOVED || block->slot_bytes != stride) {
            drop_lost(block, slot);
        } else {
            each->visit(object, slot, each->data);
        }
    }
    return 0;
}

void hl_objects_each(void (*visit)(VALUE object, hl_object *entry, void *data), void *data) {
    rb_objspace_each_objects(visit_page, &(visitor){visit, data});
    for (size_t i = 0; i < blocks.capacity; i++) {
        if (blocks.entries[i].key == 0) continue;
        hl_slot_block *block = (hl_slot_block *)(uintptr_t)blocks.entries[i].value;
        if (!block->was_visited) drop_whole_block(block);
        block->was_visited = false;
    }
}

void hl_objects_each_block(void (*visit)(hl_slot_block *block, VALUE first, void *data), void *data) {
    for (size_t i = 0; i < blocks.capacity; i++) {
        hl_slot_block *block = blocks.entries[i].key != 0 ? (hl_slot_block *)(uintptr_t)blocks.entries[i].value : NULL;
        if (block && block->live > 0)
            visit(block, (VALUE)(blocks.entries[i].key << HL_BLOCK_BITS) + block->first_offset, data);
    }
}

void hl_objects_change_rows(uint32_t (*row_after)(uint32_t row)) {
    for (size_t i = 0; i < blocks.capacity; i++) {
        if (blocks.entries[i].key == 0) continue;
        hl_slot_block *block = (hl_slot_block *)(uintptr_t)blocks.entries[i].value;
        for (uint32_t n = 0, left = block->live; left > 0; n++) {
            hl_object *slot = &block->slots[n];
            if (slot->row_plus_one == 0) continue;
            slot->row_plus_one = row_after(slot->row_plus_one - 1) + 1;
            left--;
        }
    }
}

size_t hl_objects_covered_bytes(void) { return blocks.count * HL_BLOCK_BYTES; }

typedef struct {
    VALUE destination;
    hl_object entry;
} move;

void hl_objects_follow_moves(void) {
    /* Collect the moves first and add them afterwards, because adding could grow the map while it is being walked. */
    move *moves = NULL;
    size_t count = 0, capacity = 0;
    for (size_t i = 0; i < blocks.capacity; i++) {
        if (blocks.entries[i].key == 0) continue;
        hl_slot_block *block = (hl_slot_block *)(uintptr_t)blocks.entries[i].value;
        VALUE object = (VALUE)(blocks.entries[i].key << HL_BLOCK_BITS) + block->first_offset;
        if (block->live > 0 && !hl_address_is_mapped(object)) drop_whole_block(block);
        for (uint32_t n = 0; block->live > 0 && n < slot_count(block->slot_bytes); n++, object += block->slot_bytes) {
            if (block->slots[n].row_plus_one == 0 || RB_BUILTIN_TYPE(object) != T_MOVED) continue;
            if (hl_ensure_capacity(&moves, &capacity, count + 1, sizeof *moves)) {
                moves[count++] = (move){rb_gc_location(object), hl_objects_take(object)};
            } else {
                drop_lost(block, &block->slots[n]);
            }
        }
    }
    const uint64_t born_bytes = hl_objects_born_bytes;
    for (size_t i = 0; i < count; i++) hl_objects_add_slowly(moves[i].destination, moves[i].entry);
    hl_objects_born_bytes = born_bytes;
    hl_release(moves);
}

void hl_objects_clear(void) {
    hl_arena_clear(&arena);
    hl_word_map_clear(&blocks);
    memset(hl_objects_recent, 0, sizeof hl_objects_recent);
}
