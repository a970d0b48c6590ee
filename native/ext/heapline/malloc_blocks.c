#include "malloc_blocks.h"

#include <sys/mman.h>

#define FIRST_CAPACITY 4096

typedef struct {
    hl_block *entries;
    size_t capacity, count;
} block_map;

static block_map map;

/* Neighbouring blocks get neighbouring entries, which spares most cache misses. */
static inline size_t home_of(uintptr_t address) {
    return (size_t)((hl_mix(address >> 12) >> 32) + (address >> 5 & 127)) & (map.capacity - 1);
}

static inline hl_block *entry_of(uintptr_t address) {
    size_t i = home_of(address);
    while (map.entries[i].address != 0 && map.entries[i].address != address) i = (i + 1) & (map.capacity - 1);
    return &map.entries[i];
}

static void unmap(block_map old) {
    if (old.entries) munmap(old.entries, old.capacity * sizeof(hl_block));
}

/* Not from malloc: freeing so large a block would raise glibc's mmap threshold for the program. */
static HL_COLD bool grow(void) {
    block_map old = map;
    size_t capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    void *entries = mmap(NULL, capacity * sizeof(hl_block), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (entries == MAP_FAILED) return false;
    map = (block_map){entries, capacity, old.count};
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].address != 0) *entry_of(old.entries[i].address) = old.entries[i];
    }
    unmap(old);
    return true;
}

hl_block *hl_blocks_claim(uintptr_t address) {
    if (HL_UNLIKELY(map.count >= map.capacity / 2) && !grow()) return NULL;
    hl_block *entry = entry_of(address);
    map.count += entry->address == 0;
    return entry;
}

hl_block hl_blocks_take(uintptr_t address) {
    if (map.count == 0) return (hl_block){0};
    hl_block *hole = entry_of(address), taken = *hole;
    if (taken.address == 0) return taken;
    /* As in word_map.c, later entries move back into the hole. */
    size_t mask = map.capacity - 1;
    for (size_t at = (size_t)(hole - map.entries), gap = 1;; gap++) {
        hl_block *later = &map.entries[at = (at + 1) & mask];
        if (later->address == 0) break;
        if (((at - home_of(later->address)) & mask) < gap) continue;
        *hole = *later;
        hole = later;
        gap = 0;
    }
    hole->address = 0;
    map.count--;
    return taken;
}

void hl_blocks_each(void (*visit)(const hl_block *block, void *data), void *data) {
    for (size_t i = 0; i < map.capacity; i++) {
        if (map.entries[i].address != 0) visit(&map.entries[i], data);
    }
}

void hl_blocks_clear(void) {
    unmap(map);
    hl_blocks_abandon();
}

void hl_blocks_abandon(void) { map = (block_map){0}; }
