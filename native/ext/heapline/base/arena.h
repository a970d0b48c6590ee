/* An allocator for many blocks of a few sizes. Clearing it unmaps whole chunks without writing to the blocks, so a
 * forked child does not have to copy their pages. A zeroed arena is empty and ready to use. */
#ifndef HL_BASE_ARENA_H
#define HL_BASE_ARENA_H

#include "base/base.h"

#define HL_ARENA_SIZES 32

typedef struct {
    struct hl_arena_chunk *chunk;
    size_t used_bytes;
    struct {
        size_t size_bytes;
        void *first;
    } spares[HL_ARENA_SIZES];
} hl_arena;

/* Returns a zeroed block, or NULL when out of memory. The size must be a multiple of 8, and below 64 kB. */
void *hl_arena_take(hl_arena *arena, size_t size_bytes);
void hl_arena_put_back(hl_arena *arena, void *block, size_t size_bytes);
void hl_arena_clear(hl_arena *arena);

#endif
