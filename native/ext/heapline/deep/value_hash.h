/* Hashes values, so that calls can be compared without keeping them. It reads objects in C, and sends them no message.
 *
 * Strings, numbers, dates, times, Arrays, Hashes and Structs are hashed by value, and known classes as known.h says.
 * Anything else is hashed by identity, and so is whatever is too large or too deep. Two values may therefore be taken
 * for different although they are equal. */
#ifndef HL_DEEP_VALUE_HASH_H
#define HL_DEEP_VALUE_HASH_H

#include "base/base.h"

typedef struct {
    uint64_t hash;
    /* If this is not 0, the value is a result, and its parts that were born from this number on are new. They are read
     * in full, since they cost as much to make. */
    uint64_t first_new_birth;
    /* If set, this is given each part that was hashed by value and could be changed. Of a result, only the new ones. */
    void (*visit_part)(VALUE part, void *data);
    void *data;
    long old_parts, new_parts; /* how many have been read */
} hl_hasher;

static inline uint64_t hl_hash_with(uint64_t hash, uint64_t word) {
    hash = hl_mix(hash ^ word) + 1;
    return hash ^ hash >> 32;
}

void hl_hash_value(hl_hasher *hasher, VALUE value);

#endif
