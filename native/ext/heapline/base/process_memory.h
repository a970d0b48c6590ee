/* What the operating system says of this process's memory. Knows nothing of Ruby, and is safe inside a GC hook. */
#ifndef HL_BASE_PROCESS_MEMORY_H
#define HL_BASE_PROCESS_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t bytes;
    uint64_t anonymous_bytes; /* the part that is not a mapped file; all of it where the system does not tell */
} hl_resident;

/* The resident set, and the largest that it has been. Both are 0 where unknown. */
hl_resident hl_resident_now(void);
uint64_t hl_most_resident_bytes(void);

/* How much of a block is in pages that are not resident, as when it has never been written. */
size_t hl_absent_bytes(const void *start, size_t size_bytes);

/* The tightest memory limit among this process's control groups; 0 where there is none.
 * `root` goes before /proc and /sys, and is "" except in tests. */
uint64_t hl_memory_limit_bytes(const char *root);

/* Check this before reading an object that may have died without a FREEOBJ event: its page may have been unmapped. */
bool hl_address_is_mapped(uintptr_t address);

#endif
