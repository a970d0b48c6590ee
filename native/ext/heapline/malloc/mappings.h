/* Finds the file behind an address of code. It reads /proc/self/maps, since dladdr waits for the loader's lock, which
 * a thread may hold while it waits for the one that is allocating. */
#ifndef HL_MALLOC_MAPPINGS_H
#define HL_MALLOC_MAPPINGS_H

#include "malloc/records.h"

typedef struct {
    uintptr_t start, size_bytes;
} hl_mapping;

static inline bool hl_mapping_holds(hl_mapping mapping, uintptr_t address) {
    return address - mapping.start < mapping.size_bytes;
}

/* Empty if unknown. Fills in `caller` too, unless that is NULL. Allocates nothing; not for two threads at once. */
hl_mapping hl_mapping_of(uintptr_t address, hl_malloc_caller *caller);

#endif
