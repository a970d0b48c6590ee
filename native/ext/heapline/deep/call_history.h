/* What own methods have been called with, and have returned, as hashes. Each running call of a unit has its own
 * history, and there is one for all that runs outside units. A history that is full starts again, so memory is bounded,
 * and a repeat may be missed but is never invented. */
#ifndef HL_DEEP_CALL_HISTORY_H
#define HL_DEEP_CALL_HISTORY_H

#include "base/word_map.h"
#include "deep/obstacles.h"
#include "units/calls.h"

/* An object that a method returned or was given. If it changes later, that method has an obstacle. */
typedef struct {
    uint32_t stack;
    hl_obstacle obstacle;
    uint32_t earlier_plus_one; /* the index of the same object's mark before this one */
} hl_mark;

typedef struct {
    hl_call_id unit_call;
    uint64_t generation;
    hl_word_map results;      /* by the key of a call */
    hl_word_map latest_marks; /* by the identity of an object, an index plus one */
    hl_mark *marks;
    size_t mark_count, mark_capacity;
} hl_history;

/* Changes whenever the numbers of stacks, or the identities of objects, lose their meaning. */
uint64_t hl_history_generation(void);

/* Safe in a hook. */
void hl_history_note_compaction(void);

/* The history of a running call, or for 0 the one outside units. It is valid until another is asked for. NULL when out
 * of memory. */
hl_history *hl_history_of(hl_call_id unit_call);

/* Returns whether the key is new. */
bool hl_history_add(hl_history *history, uint64_t key, uint64_t result);

void hl_history_mark(hl_history *history, VALUE object, uint32_t stack, hl_obstacle obstacle);

/* Counts an obstacle for each mark on an object that this fiber is about to change. */
void hl_history_note_change(const hl_vm_context *vm_context, VALUE object);

#endif
