#include "malloc/blocks.h"

#include "base/own_memory.h"
#include "base/word_map.h"

#define FIRST_CAPACITY 4096
/* Linux gives out no address above 48 bits unless asked for one. The higher bits may hold a pointer tag. */
#define ADDRESS_BITS 48
#define LARGE UINT16_MAX

/* Entries are packed, because each cache line of this map evicts one of the program's from the processor's cache. */
typedef struct {
    uint64_t key : ADDRESS_BITS; /* 0 for no block */
    uint64_t size_bytes : 16;    /* or LARGE, if the size is in large_sizes */
    uint32_t row, birth;
} entry;

typedef struct {
    entry *entries;
    size_t capacity, count;
    hl_word_map large_sizes;
} block_map;

static block_map map;

static inline uint64_t key_of(uintptr_t address) { return address & ((UINT64_C(1) << ADDRESS_BITS) - 1); }

/* Neighbouring blocks get neighbouring entries, which spares most cache misses. */
static inline size_t start_index_of(uint64_t key) {
    return (size_t)((hl_mix(key >> 12) >> 32) + (key >> 4 & 255)) & (map.capacity - 1);
}

static inline entry *entry_of(uint64_t key) {
    size_t i = start_index_of(key);
    while (map.entries[i].key != 0 && map.entries[i].key != key) i = (i + 1) & (map.capacity - 1);
    return &map.entries[i];
}

static inline hl_block unpack(const entry *packed) {
    uint64_t size_bytes = packed->size_bytes;
    if (HL_UNLIKELY(size_bytes == LARGE)) size_bytes = *hl_word_map_find(&map.large_sizes, packed->key);
    return (hl_block){(uintptr_t)packed->key, (size_t)size_bytes, packed->row, packed->birth};
}

static HL_COLD bool grow(void) {
    block_map old = map;
    size_t capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    void *entries = hl_allocate(capacity * sizeof(entry));
    if (!entries) return false;
    map.entries = entries;
    map.capacity = capacity;
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].key != 0) *entry_of(old.entries[i].key) = old.entries[i];
    }
    hl_release(old.entries);
    return true;
}

bool hl_blocks_add(const hl_block *block, hl_block *replaced) {
    replaced->address = 0;
    if (HL_UNLIKELY(map.count >= map.capacity / 2) && !grow()) return false;
    uint64_t key = key_of(block->address);
    entry *place = entry_of(key);
    if (HL_UNLIKELY(place->key != 0)) {
        *replaced = hl_blocks_take(block->address);
        place = entry_of(key);
    }
    bool is_large = block->size_bytes >= LARGE;
    if (HL_UNLIKELY(is_large) && !hl_word_map_put(&map.large_sizes, key, block->size_bytes)) return false;
    *place = (entry){key, is_large ? LARGE : block->size_bytes, block->row, block->birth};
    map.count++;
    return true;
}

hl_block hl_blocks_take(uintptr_t address) {
    if (map.count == 0) return (hl_block){0};
    entry *hole = entry_of(key_of(address));
    if (hole->key == 0) return (hl_block){0};
    hl_block taken = unpack(hole);
    if (HL_UNLIKELY(hole->size_bytes == LARGE)) hl_word_map_take(&map.large_sizes, hole->key, NULL);
    /* As in word_map.c, later entries move back into the hole. */
    size_t mask = map.capacity - 1;
    for (size_t at = (size_t)(hole - map.entries), gap = 1;; gap++) {
        entry *later = &map.entries[at = (at + 1) & mask];
        if (later->key == 0) break;
        if (((at - start_index_of(later->key)) & mask) < gap) continue;
        *hole = *later;
        hole = later;
        gap = 0;
    }
    *hole = (entry){0};
    map.count--;
    return taken;
}

void hl_blocks_each(void (*visit)(const hl_block *block, void *data), void *data) {
    for (size_t i = 0; i < map.capacity; i++) {
        if (map.entries[i].key == 0) continue;
        hl_block block = unpack(&map.entries[i]);
        visit(&block, data);
    }
}

void hl_blocks_clear(void) {
    hl_release(map.entries);
    hl_word_map_clear(&map.large_sizes);
    hl_blocks_abandon();
}

void hl_blocks_abandon(void) { map = (block_map){0}; }
