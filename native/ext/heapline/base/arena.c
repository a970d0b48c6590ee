#include "base/arena.h"

#include <string.h>

#include "base/own_memory.h"

/* With the head that hl_allocate adds, a chunk fills whole pages. */
#define CHUNK_BYTES ((1u << 20) - 16)

typedef struct hl_arena_chunk {
    struct hl_arena_chunk *older;
} chunk;

/* The list of spare blocks of this size, linked through their first words. NULL past the last size. */
static void **spares_of(hl_arena *arena, size_t size_bytes) {
    for (size_t i = 0; i < HL_ARENA_SIZES; i++) {
        if (arena->spares[i].size_bytes == 0) arena->spares[i].size_bytes = size_bytes;
        if (arena->spares[i].size_bytes == size_bytes) return &arena->spares[i].first;
    }
    return NULL;
}

static bool add_chunk(hl_arena *arena) {
    chunk *fresh = hl_allocate(CHUNK_BYTES);
    if (!fresh) return false;
    fresh->older = arena->chunk;
    arena->chunk = fresh;
    arena->used_bytes = sizeof *fresh;
    return true;
}

void *hl_arena_take(hl_arena *arena, size_t size_bytes) {
    void **spares = spares_of(arena, size_bytes);
    if (spares && *spares) {
        void *block = *spares;
        memcpy(spares, block, sizeof *spares);
        return memset(block, 0, size_bytes);
    }
    if ((!arena->chunk || arena->used_bytes + size_bytes > CHUNK_BYTES) && !add_chunk(arena)) return NULL;
    arena->used_bytes += size_bytes;
    return (char *)arena->chunk + arena->used_bytes - size_bytes;
}

void hl_arena_put_back(hl_arena *arena, void *block, size_t size_bytes) {
    void **spares = spares_of(arena, size_bytes);
    if (!spares) return;
    memcpy(block, spares, sizeof *spares);
    *spares = block;
}

void hl_arena_clear(hl_arena *arena) {
    for (chunk *next = arena->chunk, *older; next; next = older) {
        older = next->older;
        hl_release(next);
    }
    *arena = (hl_arena){0};
}
