#include "objects/object_map.h"

#include "base/arena.h"
#include "base/own_memory.h"
#include "base/process_memory.h"
#include "base/word_map.h"
#include "capture/header.h"
#include "objects/rows.h"

/* Ruby's smallest page. A block lies within one page, so its slots have one size. */
#define BLOCK_BITS 14
#define BLOCK_BYTES (1u << BLOCK_BITS)
#define PREFETCH_DISTANCE_BYTES 128

typedef struct {
    uint32_t slot_bytes;
    uint32_t reciprocal;   /* of slot_bytes, times 2^32: spares a division */
    uint32_t first_offset; /* of the first slot that starts in the block */
    uint32_t live;
    bool was_visited;
    hl_object slots[];
} block;

static hl_word_map blocks;
static hl_arena arena;
static VALUE lowest_address = UINTPTR_MAX, highest_address;

static uint32_t slot_count(uint32_t slot_bytes) { return BLOCK_BYTES / slot_bytes + 1; }

static size_t block_bytes(uint32_t slot_bytes) {
    return (sizeof(block) + slot_count(slot_bytes) * sizeof(hl_object) + 7) / 8 * 8;
}

/* Ruby fills and sweeps a page at a time, so most objects are in the block of the one before. */
static struct {
    uint64_t key;
    block *home;
} recent;

static __attribute__((noinline)) void turn_to_block(uint64_t key) {
    const uint64_t *found = hl_word_map_find(&blocks, key);
    recent.key = key;
    recent.home = found ? (block *)(uintptr_t)*found : NULL;
}

static inline block *block_of(VALUE object) {
    if (HL_UNLIKELY(object >> BLOCK_BITS != recent.key)) turn_to_block(object >> BLOCK_BITS);
    return recent.home;
}

static inline hl_object *slot_of(block *home, VALUE object) {
    return &home->slots[((uint64_t)(object & (BLOCK_BYTES - 1)) * home->reciprocal) >> 32];
}

/* Ruby may hand an empty page to another slot size. */
static __attribute__((noinline)) block *fit_empty_block(block *home, VALUE object) {
    uint32_t slot_bytes = (uint32_t)hl_slot_size(object);
    if (!home || home->slot_bytes != slot_bytes) {
        block *fresh = hl_arena_take(&arena, block_bytes(slot_bytes));
        if (!fresh || !hl_word_map_put(&blocks, object >> BLOCK_BITS, (uintptr_t)fresh)) {
            if (fresh) hl_arena_put_back(&arena, fresh, block_bytes(slot_bytes));
            return NULL;
        }
        if (object < lowest_address) lowest_address = object & ~(VALUE)(BLOCK_BYTES - 1);
        if (object > highest_address) highest_address = object | (BLOCK_BYTES - 1);
        if (home) hl_arena_put_back(&arena, home, block_bytes(home->slot_bytes));
        recent.home = home = fresh;
        home->slot_bytes = slot_bytes;
        home->reciprocal = UINT32_MAX / slot_bytes + 1;
    }
    home->first_offset = (uint32_t)(object & (BLOCK_BYTES - 1)) % slot_bytes;
    return home;
}

/* Ruby sends no FREEOBJ for a GC that starts inside another tool's hook. */
static HL_COLD void drop_lost(block *home, hl_object *slot) {
    hl_capture_note(HL_PROBLEM_LOST_FREES);
    hl_rows_count_death(slot->row_plus_one - 1, home->slot_bytes, 0);
    slot->row_plus_one = 0;
    home->live--;
}

void hl_objects_add(VALUE object, uint32_t row, uint32_t birth) {
    block *home = block_of(object);
    if (HL_UNLIKELY(!home || home->live == 0) && !(home = fit_empty_block(home, object))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        hl_rows_count_death(row, hl_slot_size(object), 0);
        return;
    }
    hl_object *slot = slot_of(home, object);
    /* The next objects lie near by, and in which direction depends on the Ruby. */
    __builtin_prefetch((const void *)((uintptr_t)slot - PREFETCH_DISTANCE_BYTES));
    __builtin_prefetch((const void *)((uintptr_t)slot + PREFETCH_DISTANCE_BYTES));
    if (HL_UNLIKELY(slot->row_plus_one != 0)) drop_lost(home, slot);
    *slot = (hl_object){row + 1, birth};
    home->live++;
}

hl_object hl_objects_take(VALUE object) {
    block *home = block_of(object);
    if (!home) return (hl_object){0};
    hl_object *slot = slot_of(home, object), entry = *slot;
    home->live -= entry.row_plus_one != 0;
    slot->row_plus_one = 0;
    return entry;
}

hl_object *hl_objects_entry_of(VALUE object) {
    block *home = RB_SPECIAL_CONST_P(object) ? NULL : block_of(object);
    return home && slot_of(home, object)->row_plus_one != 0 ? slot_of(home, object) : NULL;
}

uint32_t hl_objects_row_of(VALUE object) {
    const hl_object *entry = hl_objects_entry_of(object);
    return entry ? entry->row_plus_one - 1 : HL_NONE;
}

/* The words may be any part of the machine stack. */
__attribute__((no_sanitize("address"))) void hl_objects_each_among(const VALUE *words, const VALUE *end,
                                                                   void (*visit)(VALUE object)) {
    if (blocks.count == 0) return;
    for (const VALUE lowest = lowest_address, span = highest_address - lowest; words < end; words++) {
        const VALUE word = *words;
        if (word - lowest > span) continue;
        const uint64_t *found = hl_word_map_find(&blocks, word >> BLOCK_BITS);
        block *home = found ? (block *)(uintptr_t)*found : NULL;
        if (!home || (uint32_t)(word & (BLOCK_BYTES - 1)) % home->slot_bytes != home->first_offset) continue;
        if (slot_of(home, word)->row_plus_one != 0) visit(word);
    }
}

static void drop_whole_block(block *home) {
    for (uint32_t i = 0; home->live > 0; i++) {
        if (home->slots[i].row_plus_one != 0) drop_lost(home, &home->slots[i]);
    }
}

typedef struct {
    void (*visit)(VALUE object, hl_object *entry, void *data);
    void *data;
} visitor;

static int visit_page(void *start, void *end, size_t stride, void *data) {
    const visitor *each = data;
    for (VALUE object = (VALUE)start; object < (VALUE)end; object += stride) {
        block *home = block_of(object);
        if (!home || home->live == 0) {
            object += (~object & (BLOCK_BYTES - 1)) / stride * stride;
            continue;
        }
        home->was_visited = true;
        hl_object *slot = slot_of(home, object);
        if (slot->row_plus_one == 0) continue;
        enum ruby_value_type type = RB_BUILTIN_TYPE(object);
        if (type == T_NONE || type == T_ZOMBIE || type == T_MOVED || home->slot_bytes != stride) {
            drop_lost(home, slot);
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
        block *home = (block *)(uintptr_t)blocks.entries[i].value;
        if (!home->was_visited) drop_whole_block(home);
        home->was_visited = false;
    }
}

typedef struct {
    VALUE destination;
    hl_object entry;
} move;

void hl_objects_follow_moves(void) {
    /* Adding while walking could grow the map under the walk. */
    move *moves = NULL;
    size_t count = 0, capacity = 0;
    for (size_t i = 0; i < blocks.capacity; i++) {
        if (blocks.entries[i].key == 0) continue;
        block *home = (block *)(uintptr_t)blocks.entries[i].value;
        VALUE object = (VALUE)(blocks.entries[i].key << BLOCK_BITS) + home->first_offset;
        if (home->live > 0 && !hl_address_is_mapped(object)) drop_whole_block(home);
        for (uint32_t n = 0; home->live > 0 && n < slot_count(home->slot_bytes); n++, object += home->slot_bytes) {
            if (home->slots[n].row_plus_one == 0 || RB_BUILTIN_TYPE(object) != T_MOVED) continue;
            if (hl_ensure_capacity(&moves, &capacity, count + 1, sizeof *moves)) {
                moves[count++] = (move){rb_gc_location(object), hl_objects_take(object)};
            } else {
                drop_lost(home, &home->slots[n]);
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        hl_objects_add(moves[i].destination, moves[i].entry.row_plus_one - 1, moves[i].entry.birth);
    }
    hl_release(moves);
}

void hl_objects_clear(void) {
    hl_arena_clear(&arena);
    hl_word_map_clear(&blocks);
    recent.home = NULL;
}
