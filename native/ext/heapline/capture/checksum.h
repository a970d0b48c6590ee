/* A record that is overwritten in place is all doubles, and ends with a checksum. That lets a reader drop one that is
 * half written, because of a write in progress or a SIGKILL. */
#ifndef HL_CAPTURE_CHECKSUM_H
#define HL_CAPTURE_CHECKSUM_H

#include <stddef.h>

static inline void hl_write_checksum(void *record, size_t size_bytes) {
    double *fields = record, sum = 1;
    size_t last = size_bytes / sizeof sum - 1;
    for (size_t i = 0; i < last; i++) sum += fields[i];
    fields[last] = sum;
}

#endif
