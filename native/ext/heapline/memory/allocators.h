/* Asks the C allocator, and YJIT, how much memory they hold. Not for use in a hook. */
#ifndef HL_MEMORY_ALLOCATORS_H
#define HL_MEMORY_ALLOCATORS_H

#include "base/base.h"

typedef enum { HL_OTHER_ALLOCATOR, HL_GLIBC, HL_JEMALLOC } hl_allocator;

/* These count addresses, whether or not their pages are resident. All are 0 for HL_OTHER_ALLOCATOR. */
typedef struct {
    hl_allocator allocator;
    uint64_t used_bytes, free_bytes;
    uint64_t mapped_bytes; /* the part of `used_bytes` that glibc keeps outside its arenas */
} hl_malloc_use;

void hl_allocators_prepare(void);

hl_malloc_use hl_malloc_use_now(void);

/* What YJIT has from malloc, for its records of the code that it has compiled. 0 where Ruby does not tell. */
uint64_t hl_jit_malloc_bytes(void);

#endif
