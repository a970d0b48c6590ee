/* Maps each live object to the row that it was counted in. There is one block for each 16 KB of Ruby's heap, with an
 * entry for each slot. The map does not keep objects alive. */
#ifndef HL_OBJECTS_OBJECT_MAP_H
#define HL_OBJECTS_OBJECT_MAP_H

#include "base/base.h"

/* What the last census of the heap (memory/census.h) found an object to be. The last three are all alive. */
typedef enum { HL_NOT_SURVEYED, HL_FOUND_DEAD, HL_FOUND_ALIVE, HL_FOUND_IN_COLLECTION, HL_FOUND_IN_CODE } hl_finding;

typedef struct {
    uint32_t row_plus_one; /* 0 where the slot holds no tracked object */
    uint32_t birth : 29;   /* GC.count */
    uint32_t finding : 3;
} hl_object;

/* The size at birth of all objects that have been added. It only rises. */
HL_SHARED uint64_t hl_objects_born_bytes;

/* A block covers as much as Ruby's smallest page. So it lies within one page, and all its slots have the same size. */
#define HL_BLOCK_BITS 14
#define HL_BLOCK_BYTES (1u << HL_BLOCK_BITS)
#define HL_SLOTS_PREFETCH_BYTES 128
#define HL_RECENT_BLOCKS 256

typedef struct {
    uint32_t slot_bytes;
    uint32_t reciprocal;   /* 2^32 / slot_bytes, so that a multiplication can replace a division */
    uint32_t first_offset; /* of the first slot that starts in the block */
    uint32_t live;
    bool was_visited;
    hl_object slots[];
} hl_slot_block;

/* A cache of recently used blocks. It usually hits, because Ruby fills and sweeps its heap one page at a time. */
typedef struct {
    uint64_t key;
    hl_slot_block *block;
} hl_recent_block;

HL_SHARED hl_recent_block hl_objects_recent[HL_RECENT_BLOCKS];

hl_slot_block *hl_objects_find_block(VALUE object);
void hl_objects_add_slowly(VALUE object, hl_object entry);

/* The block that covers the object's address, or NULL if no object has been tracked there. */
static inline hl_slot_block *hl_block_of(VALUE object) {
    const hl_recent_block *recent = &hl_objects_recent[(object >> HL_BLOCK_BITS) % HL_RECENT_BLOCKS];
    return HL_LIKELY(recent->key == object >> HL_BLOCK_BITS) ? recent->block : hl_objects_find_block(object);
}

static inline hl_object *hl_slot_of(hl_slot_block *block, VALUE object) {
    return &block->slots[((uint64_t)(object & (HL_BLOCK_BYTES - 1)) * block->reciprocal) >> 32];
}

static inline void hl_objects_add(VALUE object, uint32_t row, uint32_t birth) {
    hl_slot_block *block = hl_block_of(object);
    hl_object *slot = block && block->live > 0 ? hl_slot_of(block, object) : NULL;
    if (HL_UNLIKELY(!slot || slot->row_plus_one != 0)) {
        hl_objects_add_slowly(object, (hl_object){row + 1, birth, HL_NOT_SURVEYED});
        return;
    }
    /* The next objects will be in nearby slots. Prefetch both ways, because the direction depends on the Ruby
     * version. */
    __builtin_prefetch((const void *)((uintptr_t)slot - HL_SLOTS_PREFETCH_BYTES));
    __builtin_prefetch((const void *)((uintptr_t)slot + HL_SLOTS_PREFETCH_BYTES));
    *slot = (hl_object){row + 1, birth, HL_NOT_SURVEYED};
    block->live++;
    hl_objects_born_bytes += block->slot_bytes;
}

/* Removes the object from its block, which may be NULL, and gives its entry, which is zero if it was not tracked. */
static inline hl_object hl_block_take(hl_slot_block *block, VALUE object) {
    if (!block) return (hl_object){0};
    hl_object *slot = hl_slot_of(block, object), entry = *slot;
    block->live -= entry.row_plus_one != 0;
    slot->row_plus_one = 0;
    return entry;
}

static inline hl_object hl_objects_take(VALUE object) { return hl_block_take(hl_block_of(object), object); }

/* The object's entry, valid until the map next changes. NULL if the object is not tracked. */
static inline hl_object *hl_objects_entry_of(VALUE object) {
    hl_slot_block *block = RB_SPECIAL_CONST_P(object) ? NULL : hl_block_of(object);
    return block && hl_slot_of(block, object)->row_plus_one != 0 ? hl_slot_of(block, object) : NULL;
}

/* HL_NONE if the object is not tracked. */
uint32_t hl_objects_row_of(VALUE object);

/* Visits each tracked object in Ruby's heap, having finished any GC under way. Entries whose objects are gone are
 * counted as freed. Not for use in a hook, and `visit` must not allocate Ruby objects. */
void hl_objects_each(void (*visit)(VALUE object, hl_object *entry, void *data), void *data);

/* Visits the blocks that have objects, each with the address of its first slot. Unlike hl_objects_each, it leaves a GC
 * that is under way as it is, so the objects may be garbage, or even gone if a free was lost. */
void hl_objects_each_block(void (*visit)(hl_slot_block *block, VALUE first, void *data), void *data);

/* Visits the tracked objects whose addresses are among these words. Safe in a hook. */
void hl_objects_each_among(const VALUE *words, const VALUE *end, void (*visit)(VALUE object));

/* Gives each tracked object the row that `row_after` returns for its present one. It reads no object. */
void hl_objects_change_rows(uint32_t (*row_after)(uint32_t row));

/* The size of the part of Ruby's heap that hl_objects_change_rows goes through. */
size_t hl_objects_covered_bytes(void);

/* Call from a dcompact function. */
void hl_objects_follow_moves(void);

void hl_objects_clear(void);

#endif
