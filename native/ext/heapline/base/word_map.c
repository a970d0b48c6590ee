#include "base/word_map.h"

#include "base/own_memory.h"

static void insert(hl_word_map *map, hl_word_entry entry) {
    size_t i = hl_word_map_start_index(map, entry.key);
    while (map->entries[i].key != 0 && map->entries[i].key != entry.key) i = (i + 1) & (map->capacity - 1);
    if (map->entries[i].key == 0) map->count++;
    map->entries[i] = entry;
}

static bool grow(hl_word_map *map) {
    hl_word_map larger = {.capacity = map->capacity ? map->capacity * 2 : 256};
    larger.entries = hl_allocate(larger.capacity * sizeof *larger.entries);
    if (!larger.entries) return false;
    for (size_t i = 0; i < map->capacity; i++) {
        if (map->entries[i].key != 0) insert(&larger, map->entries[i]);
    }
    hl_release(map->entries);
    *map = larger;
    return true;
}

bool hl_word_map_put(hl_word_map *map, uint64_t key, uint64_t value) {
    if (map->count >= map->capacity / 2 && !grow(map)) return false;
    insert(map, (hl_word_entry){key, value});
    return true;
}

bool hl_word_map_take(hl_word_map *map, uint64_t key, uint64_t *value) {
    if (map->count == 0) return false;
    size_t mask = map->capacity - 1, hole = hl_word_map_start_index(map, key);
    for (; map->entries[hole].key != key; hole = (hole + 1) & mask) {
        if (map->entries[hole].key == 0) return false;
    }
    if (value) *value = map->entries[hole].value;

    /* Later entries move back into the hole, so that no tombstones build up. */
    for (size_t i = (hole + 1) & mask; map->entries[i].key != 0; i = (i + 1) & mask) {
        size_t distance_from_start = (i - hl_word_map_start_index(map, map->entries[i].key)) & mask;
        if (distance_from_start < ((i - hole) & mask)) continue;
        map->entries[hole] = map->entries[i];
        hole = i;
    }
    map->entries[hole].key = 0;
    map->count--;
    return true;
}

void hl_word_map_clear(hl_word_map *map) {
    hl_release(map->entries);
    *map = (hl_word_map){0};
}
