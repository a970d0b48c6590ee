/* An array of records that only grows. It lives in a mapped file of the capture folder, or in private memory if there
 * is no folder. The file starts with a 64-byte head, whose first word is the number of committed records. */
#ifndef HL_CAPTURE_TABLE_H
#define HL_CAPTURE_TABLE_H

#include "capture/header.h"

#define HL_TABLE_HEAD_BYTES 64
#define HL_FILE_NAME_BYTES 32
/* For a table whose only real limit is the disk. */
#define HL_MOST_RECORDS (1u << 30)

/* Comparing the hash first saves reading the record, which is seldom in the processor's cache. */
typedef struct {
    uint32_t hash, number_plus_one;
} hl_index_slot;

typedef struct {
    uint32_t *numbers;
    size_t count, capacity;
} hl_record_list;

/* Finds one owner's records by their keys. lookup.h says what an owner is. */
typedef struct {
    hl_index_slot *slots; /* open addressing */
    uint32_t capacity, count;
    hl_record_list records; /* empty for HL_NO_OWNER */
} hl_index;

typedef struct {
    const char *name;
    uint32_t record_bytes;
    uint32_t key_bytes; /* the leading bytes that identify a record, for hl_table_intern; a multiple of 4 */
    uint32_t limit;
    bool is_keyed_by_stack; /* a key's first word is a stack, or HL_NONE, or has its highest bit set */
    bool is_optional;       /* no figure is lost if it cannot grow, so that is not noted as a problem */
    uint32_t volume;        /* as in units/volumes.h */

    char *records; /* moves when the table grows */
    size_t mapped_bytes;
    uint32_t count, capacity;
    uint32_t refusals;
    hl_index *owners;
    size_t owner_capacity;
    hl_record_list spare; /* zeroed records that an owner can use again */
    /* A shortcut for tables that are keyed by stack. For each stack, it holds the first record without an owner, which
     * is then left out of the index. Both the array index and the value are one more than the number, so that HL_NONE
     * becomes 0. While code loads most stacks have one record, and this is quicker than hashing. */
    uint32_t *firsts;
    size_t firsts_capacity;
} hl_table;

/* Why a table last failed to open or to grow. */
HL_SHARED hl_problem hl_table_last_problem;

/* Set when a table grows after having failed to. Caches must then be dropped, because they may hold the fallback
 * results that were used while the table was full. */
HL_SHARED bool hl_tables_have_recovered;

static inline void *hl_table_at(const hl_table *table, uint32_t number) {
    return table->records + (size_t)number * table->record_bytes;
}

/* Set the fields that are declared before `records` first. */
bool hl_table_open(hl_table *table);

/* A table like this one for another volume. It is not open yet. */
hl_table hl_table_for_volume(const hl_table *table, uint32_t volume);

/* Writes a name such as "rows" or "rows.1" into `file_name`, which holds HL_FILE_NAME_BYTES. */
void hl_table_file_name(const char *table_name, uint32_t volume, char *file_name);

/* Unmaps without writing, so a forked child may close its parent's tables. */
void hl_table_close(hl_table *table);

/* Returns zeroed space for `count` more records, or NULL after noting the problem in the capture's header. */
void *hl_table_reserve(hl_table *table, uint32_t count);

/* Shows reserved records to readers. Returns the number of the first. */
uint32_t hl_table_commit(hl_table *table, uint32_t count);

#endif
