/* Finds the file that a code address was loaded from, by reading /proc/self/maps. dladdr could deadlock: it waits for
 * the loader's lock, whose holder may be waiting for the thread that is allocating. */
#ifndef HL_MALLOC_MAPPINGS_H
#define HL_MALLOC_MAPPINGS_H

#include "malloc/records.h"

typedef struct {
    uintptr_t start, size_bytes;
} hl_mapping;

static inline bool hl_mapping_holds(hl_mapping mapping, uintptr_t address) {
    return address - mapping.start < mapping.size_bytes;
}

/* Returns the mapping that holds the address, or an empty one. It also fills in `caller`, unless that is NULL. It
 * allocates nothing, and is not thread-safe. */
hl_mapping hl_mapping_of(uintptr_t address, hl_malloc_caller *caller);

#endif
