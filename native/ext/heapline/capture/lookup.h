/* Finds the records of a table by their keys, and adds those that are missing. All of it is safe in a hook.
 *
 * A record may have an owner: a small number that identifies a running call of a unit (units/calls.h). Each owner has
 * its own index, so its records are kept apart from all others. When the call ends they are handed over to another
 * owner, and their keys may change. Readers of the file see them like any other record. */
#ifndef HL_CAPTURE_LOOKUP_H
#define HL_CAPTURE_LOOKUP_H

#include "capture/table.h"

#define HL_NO_OWNER 0

/* The number of the owner's record with this key. If there is none, it adds one, provided that a spare record can be
 * reused or the table has fewer than `limit` records. Otherwise it returns HL_NONE, and notes a problem unless
 * `limit` is below the table's own. */
uint32_t hl_table_intern_for(hl_table *table, uint32_t owner, const void *key, uint32_t limit);

static inline uint32_t hl_table_intern(hl_table *table, const void *key, uint32_t limit) {
    return hl_table_intern_for(table, HL_NO_OWNER, key, limit);
}

/* The number of the record without an owner that has this key, or HL_NONE. Not for a table that is keyed by stack. */
uint32_t hl_table_find(const hl_table *table, const void *key);

typedef struct {
    /* Writes the record's new key into it. */
    void (*change_key)(void *record);
    /* Called if the new owner already has a record with that key. The record `from` is then zeroed and reused. If this
     * is NULL, both records stay. */
    void (*merge)(uint32_t from, uint32_t into);
} hl_hand_over;

/* Passes all of an owner's records to another, or to HL_NO_OWNER. */
void hl_table_hand_over(hl_table *table, uint32_t owner, uint32_t new_owner, const hl_hand_over *steps);

#endif
