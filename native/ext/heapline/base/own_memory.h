/* The tracker's own memory. It comes from libc, since Ruby's allocator can start a GC, and leaves errno alone. */
#ifndef HL_BASE_OWN_MEMORY_H
#define HL_BASE_OWN_MEMORY_H

#include "base/base.h"

/* Zeroed, or NULL. */
void *hl_allocate(size_t size_bytes);
void hl_release(void *block);

/* Makes *items hold at least `needed` items, keeping the old ones and zeroing the new. */
bool hl_ensure_capacity(void *items_pointer, size_t *capacity, size_t needed, size_t item_size_bytes);

#endif
