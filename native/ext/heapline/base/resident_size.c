#include "base/resident_size.h"

#include "base/own_memory.h"
#include "base/process_memory.h"

hl_resident_size hl_resident_latest;

int64_t hl_resident_size_at(uint64_t now_us, uint64_t oldest_us) {
    hl_resident_size *latest = &hl_resident_latest;
    if (now_us - latest->read_at_us < oldest_us) return latest->bytes;
    latest->read_at_us = now_us;
    const hl_resident resident = hl_resident_now();
    if (resident.bytes == 0) return latest->bytes;
    const hl_own_memory own = hl_own_memory_now();
    const int64_t own_bytes = (int64_t)(own.malloc_bytes + own.mapped_bytes) - latest->own_absent_bytes;
    latest->bytes = (int64_t)resident.anonymous_bytes - own_bytes;
    if (latest->bytes > latest->most_bytes) latest->most_bytes = latest->bytes;
    if ((int64_t)resident.bytes > latest->most_whole_bytes) latest->most_whole_bytes = (int64_t)resident.bytes;
    return latest->bytes;
}
