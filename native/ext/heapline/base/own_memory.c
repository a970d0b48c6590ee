#include "base/own_memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Blocks from this size on are mapped directly. Freeing one through glibc would raise the size from which it maps the
 * program's blocks, and so change how much memory the program keeps. */
#define SMALLEST_MAPPED_BYTES (64 << 10)

typedef struct {
    _Alignas(16) size_t size_bytes; /* with this head */
} block_head;

static hl_own_memory allocated;

hl_own_memory hl_own_memory_now(void) {
    return (hl_own_memory){__atomic_load_n(&allocated.malloc_bytes, __ATOMIC_RELAXED),
                           __atomic_load_n(&allocated.mapped_bytes, __ATOMIC_RELAXED)};
}

void hl_mark_as_own(void *start, size_t size_bytes) {
#ifdef MADV_DONTDUMP
    const uintptr_t mask = (uintptr_t)sysconf(_SC_PAGESIZE) - 1, first = ((uintptr_t)start + mask) & ~mask;
    const uintptr_t end = ((uintptr_t)start + size_bytes) & ~mask;
    int saved_errno = errno;
    if (end > first) madvise((void *)first, end - first, MADV_DONTDUMP);
    errno = saved_errno;
#else
    (void)start, (void)size_bytes;
#endif
}

static void *map(size_t size_bytes) {
    const size_t mask = (size_t)sysconf(_SC_PAGESIZE) - 1;
    void *pages = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (pages == MAP_FAILED) return NULL;
    hl_mark_as_own(pages, (size_bytes + mask) & ~mask);
    return pages;
}

static size_t *counter_for(size_t size_bytes) {
    return size_bytes >= SMALLEST_MAPPED_BYTES ? &allocated.mapped_bytes : &allocated.malloc_bytes;
}

void *hl_allocate(size_t size_bytes) {
    int saved_errno = errno;
    size_bytes += sizeof(block_head);
    block_head *head = size_bytes >= SMALLEST_MAPPED_BYTES ? map(size_bytes) : calloc(1, size_bytes);
    errno = saved_errno;
    if (!head) return NULL;
    head->size_bytes = size_bytes;
    __atomic_add_fetch(counter_for(size_bytes), size_bytes, __ATOMIC_RELAXED);
    return head + 1;
}

void hl_release(void *block) {
    if (!block) return;
    int saved_errno = errno;
    block_head *head = (block_head *)block - 1;
    __atomic_sub_fetch(counter_for(head->size_bytes), head->size_bytes, __ATOMIC_RELAXED);
    if (head->size_bytes >= SMALLEST_MAPPED_BYTES) {
        munmap(head, head->size_bytes);
    } else {
        free(head);
    }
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
