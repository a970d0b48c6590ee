/* Memory for many blocks of a few sizes. It is given back whole without being touched, which spares a forked child a
 * copy of every page. A zeroed arena is empty and ready. */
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

/* Zeroed, or NULL. The size is a multiple of 8, and below 64 kB. */
void *hl_arena_take(hl_arena *arena, size_t size_bytes);
void hl_arena_put_back(hl_arena *arena, void *block, size_t size_bytes);
void hl_arena_clear(hl_arena *arena);

#endif
