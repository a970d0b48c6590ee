/* Allocates the tracker's own memory. It comes from libc, because Ruby's allocator can start a GC. These functions
 * preserve errno. */
#ifndef HL_BASE_OWN_MEMORY_H
#define HL_BASE_OWN_MEMORY_H

#include "base/base.h"

/* Returns zeroed memory, or NULL when out of memory. */
void *hl_allocate(size_t size_bytes);
void hl_release(void *block);

/* Makes *items hold at least `needed` items, keeping the old ones and zeroing the new. */
bool hl_ensure_capacity(void *items_pointer, size_t *capacity, size_t needed, size_t item_size_bytes);

#endif
