/* Allocates the tracker's own memory, and keeps count of it. None of it comes from Ruby's allocator, which can start a
 * GC. These functions preserve errno, and any thread may call them. */
#ifndef HL_BASE_OWN_MEMORY_H
#define HL_BASE_OWN_MEMORY_H

#include "base/base.h"

/* Returns zeroed memory, or NULL when out of memory. */
void *hl_allocate(size_t size_bytes);
void hl_release(void *block);

/* Makes *items hold at least `needed` items, keeping the old ones and zeroing the new. */
bool hl_ensure_capacity(void *items_pointer, size_t *capacity, size_t needed, size_t item_size_bytes);

/* Leaves the whole pages of this range out of core dumps. That also keeps the kernel from joining them to the program's
 * mappings, and it is how memory/regions.h tells them from those. Large blocks are marked already. */
void hl_mark_as_own(void *start, size_t size_bytes);

typedef struct {
    size_t malloc_bytes, mapped_bytes;
} hl_own_memory;

/* What is allocated now. Mapped pages that have never been written are included, although they are not resident. */
hl_own_memory hl_own_memory_now(void);

#endif
