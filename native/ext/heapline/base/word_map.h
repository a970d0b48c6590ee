/* A hash map from non-zero words to words. A zeroed one is empty and ready. */
#ifndef HL_BASE_WORD_MAP_H
#define HL_BASE_WORD_MAP_H

#include "base/base.h"

typedef struct {
    uint64_t key, value;
} hl_word_entry;

typedef struct {
    hl_word_entry *entries; /* a key of 0 marks a free one */
    size_t capacity, count;
} hl_word_map;

static inline size_t hl_word_map_start_index(const hl_word_map *map, uint64_t key) {
    return (size_t)(hl_mix(key) >> 32) & (map->capacity - 1);
}

/* A pointer to the key's value, valid until the map next changes. NULL if the key is missing. */
static inline uint64_t *hl_word_map_find(const hl_word_map *map, uint64_t key) {
    if (HL_UNLIKELY(map->count == 0)) return NULL;
    for (size_t i = hl_word_map_start_index(map, key);; i = (i + 1) & (map->capacity - 1)) {
        if (map->entries[i].key == key) return &map->entries[i].value;
        if (map->entries[i].key == 0) return NULL;
    }
}

/* False when out of memory. */
bool hl_word_map_put(hl_word_map *map, uint64_t key, uint64_t value);

/* Removes the key and, where `value` is not NULL, gives what it held. False if it was not there. */
bool hl_word_map_take(hl_word_map *map, uint64_t key, uint64_t *value);

void hl_word_map_clear(hl_word_map *map);

#endif
