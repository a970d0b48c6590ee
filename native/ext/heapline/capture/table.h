/* An append-only array of records in a mapped file of the capture folder, or in private memory where there is no
 * folder. The file starts with a 64-byte head whose first word counts the records that are whole. */
#ifndef HL_CAPTURE_TABLE_H
#define HL_CAPTURE_TABLE_H

#include "capture/header.h"

#define HL_TABLE_HEAD_BYTES 64

/* The hash spares a look at the record, which is seldom in the cache. */
typedef struct {
    uint32_t hash, number_plus_one;
} hl_index_slot;

typedef struct {
    const char *name;
    uint32_t record_bytes;
    uint32_t key_bytes; /* the leading bytes that identify a record, for hl_table_intern; a multiple of 4 */
    uint32_t limit;
    bool is_keyed_by_stack; /* a key's first word is a stack, or HL_NONE */

    char *records; /* moves when the table grows */
    size_t mapped_bytes;
    uint32_t count, capacity;
    uint32_t refusals;
    hl_index_slot *index; /* open addressing */
    uint32_t index_capacity, indexed;
    /* By stack plus one: its first record plus one, which the index then lacks. While code loads, most stacks have one
     * record, and the newest stacks are in the cache when the index is not. */
    uint32_t *firsts;
    size_t firsts_capacity;
} hl_table;

/* Why a table last failed to open or to grow. */
HL_SHARED hl_problem hl_table_last_problem;

/* Set when a table grows that could not before. What was cached meanwhile may stand for "no room". */
HL_SHARED bool hl_tables_have_recovered;

static inline void *hl_table_at(const hl_table *table, uint32_t number) {
    return table->records + (size_t)number * table->record_bytes;
}

/* Set the fields above `records` beforehand. */
bool hl_table_open(hl_table *table);

/* Unmaps without writing, so a forked child may close its parent's tables. */
void hl_table_close(hl_table *table);

/* Zeroed room for `count` more records, or NULL after noting the problem in the capture's header. */
void *hl_table_reserve(hl_table *table, uint32_t count);

/* Shows reserved records to readers. Returns the number of the first. */
uint32_t hl_table_commit(hl_table *table, uint32_t count);

/* The number of the record with this key, or HL_NONE. Not for a table that is keyed by stack. */
uint32_t hl_table_find(const hl_table *table, const void *key);

/* The number of the record with this key. A missing one is added while the table has fewer than `limit` records;
 * otherwise HL_NONE. */
uint32_t hl_table_intern(hl_table *table, const void *key, uint32_t limit);

#endif
