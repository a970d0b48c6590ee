/* The program's own resident memory, cheaply enough to ask at each call. It is the anonymous part of the resident set,
 * less what the tracker has allocated. Safe in a hook. */
#ifndef HL_BASE_RESIDENT_SIZE_H
#define HL_BASE_RESIDENT_SIZE_H

#include "base/base.h"

typedef struct {
    int64_t bytes, most_bytes;
    int64_t most_whole_bytes; /* of the whole resident set, with files and the tracker */
    uint64_t read_at_us;      /* on the monotonic clock */
    /* The part of hl_own_memory_now that is not resident, as last measured. */
    int64_t own_absent_bytes;
} hl_resident_size;

HL_SHARED hl_resident_size hl_resident_latest;

/* Asks the system again unless the latest reading is younger than `oldest_us`, and returns `bytes`. */
int64_t hl_resident_size_at(uint64_t now_us, uint64_t oldest_us);

#endif
