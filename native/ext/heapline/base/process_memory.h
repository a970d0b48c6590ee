/* What the operating system says of this process's memory. Knows nothing of Ruby, and is safe inside a GC hook. */
#ifndef HL_BASE_PROCESS_MEMORY_H
#define HL_BASE_PROCESS_MEMORY_H

#include <stdbool.h>
#include <stdint.h>

/* The resident set; 0 where unknown. */
uint64_t hl_resident_bytes(void);

/* The tightest memory limit among this process's control groups; 0 where there is none.
 * `root` goes before /proc and /sys, and is "" except in tests. */
uint64_t hl_memory_limit_bytes(const char *root);

/* Check this before reading an object that may have died without a FREEOBJ event: its page may have been unmapped. */
bool hl_address_is_mapped(uintptr_t address);

#endif
