/* Sorts the resident pages of the process by the kind of mapping that they are in. Not for use in a hook. */
#ifndef HL_MEMORY_REGIONS_H
#define HL_MEMORY_REGIONS_H

#include "base/base.h"

typedef struct {
    uint64_t resident_bytes;
    /* These six add up to `resident_bytes`. Ruby's heap and malloc's large blocks are in `other_bytes`. */
    uint64_t tracker_bytes, file_bytes, jit_code_bytes, stack_bytes, arena_bytes, other_bytes;
    uint64_t thread_arena_bytes; /* the part of `arena_bytes` outside the main arena */
    /* The pages that have been written and that no other process shares, and the tracker's part of them. */
    uint64_t private_bytes, tracker_private_bytes;
    uint64_t anonymous_bytes, tracker_anonymous_bytes;
} hl_regions;

/* Call once, so that the tracker's static memory counts as its own. */
void hl_regions_prepare(void);

/* False where the system does not list mappings, as on macOS, or if the process has no free descriptor. */
bool hl_regions_read(hl_regions *regions);

#endif
