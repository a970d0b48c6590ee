#include "base/own_memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void *hl_allocate(size_t size_bytes) {
    int saved_errno = errno;
    void *block = calloc(1, size_bytes);
    errno = saved_errno;
    return block;
}

void hl_release(void *block) {
    int saved_errno = errno;
    free(block);
    errno = saved_errno;
}

bool hl_ensure_capacity(void *items_pointer, size_t *capacity, size_t needed, size_t item_size_bytes) {
    if (needed <= *capacity) return true;
    size_t larger = needed < 4 ? 8 : needed * 2;
    void *old_items, *items = hl_allocate(larger * item_size_bytes);
    if (!items) return false;
    memcpy(&old_items, items_pointer, sizeof old_items);
    if (old_items) memcpy(items, old_items, *capacity * item_size_bytes);
    hl_release(old_items);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = larger;
    return true;
}
