/* The live blocks of the C allocator, by address. Use it under the ledger's lock. */
#ifndef HL_MALLOC_BLOCKS_H
#define HL_MALLOC_BLOCKS_H

#include "base/base.h"

typedef struct {
    uintptr_t address; /* 0 for no block */
    size_t size_bytes;
    uint32_t row;
    uint32_t birth; /* GC.count */
} hl_block;

/* Returns false when out of memory. If the map still has a block at that address, its free was missed, and `replaced`
 * receives it. Otherwise `replaced` gets the address 0. */
bool hl_blocks_add(const hl_block *block, hl_block *replaced);

/* Removes the block and gives its entry, whose address is 0 if it was not tracked. */
hl_block hl_blocks_take(uintptr_t address);

void hl_blocks_each(void (*visit)(const hl_block *block, void *data), void *data);

void hl_blocks_clear(void);

/* Forgets the map without freeing it. */
void hl_blocks_abandon(void);

#endif
