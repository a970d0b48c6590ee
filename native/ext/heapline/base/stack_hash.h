/* A 128-bit hash over the frames of a stack. Caches store the hash in place of the frames, so the allocation hook
 * recognizes a whole stack with one read of memory. A lookup compares 96 bits besides those that chose the entry, so
 * the odds of mistaking one stack for another are about one in 10^28. */
#ifndef HL_BASE_STACK_HASH_H
#define HL_BASE_STACK_HASH_H

#include "base/base.h"

typedef struct {
    uint64_t first, second;
} hl_stack_hash;

typedef struct {
    uint64_t first;
    uint32_t second, value;
} hl_stack_hash_entry;

/* The value from which every hash starts. It is not zero, because all zeros mean "no hash", as in an unused entry. */
static const hl_stack_hash HL_STACK_HASH_SEED = {0x243f6a8885a308d3u, 0x13198a2e03707344u};

static inline bool hl_stack_hash_is_none(hl_stack_hash hash) { return (hash.first | hash.second) == 0; }

static inline hl_stack_hash hl_stack_hash_with(hl_stack_hash hash, uint64_t word) {
    uint64_t first = hl_mix(hash.first ^ word), second = (hash.second + word) * 0xd6e8feb86659fd93u;
    return (hl_stack_hash){first ^ first >> 32, second ^ second >> 29};
}

/* The index of a hash in a cache of 2^`bits` entries. Such a cache is never cleared: hl_last_stack_invalidate changes
 * all later hashes, so the old entries stop matching. */
static inline size_t hl_stack_hash_index(hl_stack_hash hash, int bits) { return (size_t)(hash.second >> (64 - bits)); }

static inline bool hl_stack_hash_matches(const hl_stack_hash_entry *entry, hl_stack_hash hash) {
    return entry->first == hash.first && entry->second == (uint32_t)hash.second;
}

static inline hl_stack_hash_entry hl_stack_hash_entry_of(hl_stack_hash hash, uint32_t value) {
    return (hl_stack_hash_entry){hash.first, (uint32_t)hash.second, value};
}

#endif
