#include "capture/lookup.h"

#include <string.h>

#include "base/own_memory.h"

#define FIRST_INDEX_SLOTS 64
/* When an owner's records are handed over, an index with more slots than this, and many for each record, is freed
 * instead of cleared. Otherwise every later call with that owner number would pay for clearing it. Owners from
 * BUSY_OWNERS on are seldom used again, and keep no large index. */
#define MOST_IDLE_SLOTS 1024
#define MOST_SLOTS_PER_RECORD 64
#define BUSY_OWNERS 4
#define PREFETCH_AHEAD 8

static HL_COLD uint32_t out_of_memory(void) {
    hl_capture_note(HL_PROBLEM_NO_MEMORY);
    return HL_NONE;
}

static uint32_t hash_of(const hl_table *table, const void *key) {
    uint64_t hash = 0;
    for (uint32_t at = 0, word; at < table->key_bytes; at += sizeof word) {
        memcpy(&word, (const char *)key + at, sizeof word);
        hash = hl_mix((hash >> 29 | hash << 35) ^ word);
    }
    return (uint32_t)(hash >> 32);
}

/* Keys are a few words, for which a call of memcmp costs more than the comparing. */
static inline bool has_key(const hl_table *table, uint32_t number, const void *key) {
    const char *record = hl_table_at(table, number);
    for (uint32_t at = 0; at < table->key_bytes; at += sizeof(uint32_t)) {
        if (memcmp(record + at, (const char *)key + at, sizeof(uint32_t)) != 0) return false;
    }
    return true;
}

/* The slot that holds `key`, or the free slot in which it belongs. If `key` is NULL, the first free slot for `hash`. */
static inline hl_index_slot *index_slot(const hl_table *table, const hl_index *index, uint32_t hash, const void *key) {
    for (uint32_t i = hash;; i++) {
        hl_index_slot *slot = &index->slots[i & (index->capacity - 1)];
        if (slot->number_plus_one == 0) return slot;
        if (key && slot->hash == hash && has_key(table, slot->number_plus_one - 1, key)) return slot;
    }
}

static bool grow_index(const hl_table *table, hl_index *index) {
    hl_index_slot *old = index->slots;
    uint32_t old_capacity = index->capacity, capacity = old_capacity ? old_capacity * 2 : FIRST_INDEX_SLOTS;
    hl_index_slot *slots = hl_allocate(capacity * sizeof *slots);
    if (!slots) return false;
    index->slots = slots;
    index->capacity = capacity;
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old[i].number_plus_one != 0) *index_slot(table, index, old[i].hash, NULL) = old[i];
    }
    hl_release(old);
    return true;
}

static inline bool can_take_one_more(hl_record_list *list) {
    return list->count < list->capacity ||
           hl_ensure_capacity(&list->numbers, &list->capacity, list->count + 1, sizeof *list->numbers);
}

/* NULL when out of memory. */
static inline hl_index *index_with_space(hl_table *table, uint32_t owner) {
    if (owner >= table->owner_capacity &&
        !hl_ensure_capacity(&table->owners, &table->owner_capacity, (size_t)owner + 1, sizeof *table->owners)) {
        return NULL;
    }
    hl_index *index = &table->owners[owner];
    if (index->count >= index->capacity / 4 * 3 && !grow_index(table, index)) return NULL;
    return owner == HL_NO_OWNER || can_take_one_more(&index->records) ? index : NULL;
}

uint32_t hl_table_find(const hl_table *table, const void *key) {
    if (!table->owners || !table->owners[HL_NO_OWNER].slots) return HL_NONE;
    return index_slot(table, &table->owners[HL_NO_OWNER], hash_of(table, key), key)->number_plus_one - 1;
}

static uint32_t new_record(hl_table *table, uint32_t owner, const void *key, uint32_t limit) {
    if (owner != HL_NO_OWNER && table->spare.count > 0) {
        uint32_t number = table->spare.numbers[--table->spare.count];
        memcpy(hl_table_at(table, number), key, table->key_bytes);
        return number;
    }
    if (table->count >= limit) {
        if (limit >= table->limit) hl_capture_note(HL_PROBLEM_LIMIT);
        return HL_NONE;
    }
    void *record = hl_table_reserve(table, 1);
    if (!record) return HL_NONE;
    memcpy(record, key, table->key_bytes);
    return hl_table_commit(table, 1);
}

/* Returns the number of the owner's record with this key. If there is none, it indexes the record `existing` under the
 * key, or a new record if `existing` is HL_NONE. */
static inline uint32_t find_or_add(hl_table *table, uint32_t owner, const void *key, uint32_t existing,
                                   uint32_t limit) {
    uint32_t place = *(const uint32_t *)key + 1;
    if (table->is_keyed_by_stack && owner == HL_NO_OWNER && place < HL_MOST_RECORDS) {
        if (!hl_ensure_capacity(&table->firsts, &table->firsts_capacity, (size_t)place + 1, sizeof *table->firsts)) {
            return out_of_memory();
        }
        uint32_t *first = &table->firsts[place];
        /* After a failure the entry is still 0, because HL_NONE plus one wraps around. */
        if (*first == 0)
            return (*first = (existing != HL_NONE ? existing : new_record(table, owner, key, limit)) + 1) - 1;
        if (has_key(table, *first - 1, key)) return *first - 1;
    }
    hl_index *index = index_with_space(table, owner);
    if (!index) return out_of_memory();
    uint32_t hash = hash_of(table, key);
    hl_index_slot *slot = index_slot(table, index, hash, key);
    if (slot->number_plus_one != 0) return slot->number_plus_one - 1;

    uint32_t number = existing != HL_NONE ? existing : new_record(table, owner, key, limit);
    if (number == HL_NONE) return HL_NONE;
    *slot = (hl_index_slot){hash, number + 1};
    index->count++;
    if (owner != HL_NO_OWNER) index->records.numbers[index->records.count++] = number;
    return number;
}

uint32_t hl_table_intern_for(hl_table *table, uint32_t owner, const void *key, uint32_t limit) {
    return find_or_add(table, owner, key, HL_NONE, limit);
}

static void empty_index(hl_index *index, uint32_t owner) {
    bool is_well_used = owner < BUSY_OWNERS && index->capacity / MOST_SLOTS_PER_RECORD <= index->count;
    if (index->capacity > MOST_IDLE_SLOTS && !is_well_used) {
        hl_release(index->slots);
        hl_release(index->records.numbers);
        *index = (hl_index){0};
    } else {
        memset(index->slots, 0, index->capacity * sizeof *index->slots);
        index->records.count = index->count = 0;
    }
}

/* Starts to load what find_or_add will read for a key without an owner. */
static inline void prefetch_places_of(const hl_table *table, const void *key) {
    const hl_index *index = &table->owners[HL_NO_OWNER];
    uint32_t place = *(const uint32_t *)key + 1;
    if (place < table->firsts_capacity && table->firsts[place] != 0)
        __builtin_prefetch(hl_table_at(table, table->firsts[place] - 1));
    if (index->slots) __builtin_prefetch(&index->slots[hash_of(table, key) & (index->capacity - 1)]);
}

void hl_table_hand_over(hl_table *table, uint32_t owner, uint32_t new_owner, const hl_hand_over *steps) {
    if (owner >= table->owner_capacity || table->owners[owner].count == 0) return;
    /* Copy the list's head, because making the new owner's index may reallocate `owners`. */
    const hl_record_list records = table->owners[owner].records;
    for (size_t i = 0; i < records.count; i++) steps->change_key(hl_table_at(table, records.numbers[i]));
    for (size_t i = 0; i < records.count; i++) {
        if (i + PREFETCH_AHEAD < records.count)
            prefetch_places_of(table, hl_table_at(table, records.numbers[i + PREFETCH_AHEAD]));
        uint32_t number = records.numbers[i];
        void *record = hl_table_at(table, number);
        uint32_t equal = find_or_add(table, new_owner, record, number, 0);
        /* If the record could not be indexed or merged, it stays in the file as a duplicate. That is harmless, because
         * readers add up records with equal keys. */
        if (equal == number || equal == HL_NONE || !steps->merge) continue;
        steps->merge(number, equal);
        memset(record, 0, table->record_bytes);
        if (can_take_one_more(&table->spare)) table->spare.numbers[table->spare.count++] = number;
    }
    empty_index(&table->owners[owner], owner);
}
