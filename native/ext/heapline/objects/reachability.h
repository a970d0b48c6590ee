/* Finds the objects that a full GC would keep, without freeing any. */
#ifndef HL_OBJECTS_REACHABILITY_H
#define HL_OBJECTS_REACHABILITY_H

#include "base/word_map.h"

typedef struct hl_reachability {
    hl_word_map marks;                      /* a word of bits for each 64 places at which an object could start */
    const struct hl_reachability *excluded; /* what it holds is neither marked nor followed */
    VALUE *pending;
    size_t pending_count, pending_capacity;
    unsigned int nesting;
    bool ran_out_of_memory;
} hl_reachability;

/* Not for use in a hook. The answers hold until Ruby next runs, and only for tracked objects and shared buffers.
 * A process that will run no finalizer may drop those of dead objects, so that what they hold is not found. */
hl_reachability hl_reachability_find(bool may_drop_finalizers);

/* The objects that the current thread's machine stack leads to, and no other root does. */
hl_reachability hl_reachability_find_leftovers(void);

/* Ruby scans the machine stack conservatively. After this, new frames hold nothing that finished calls left there. */
void hl_wipe_stack_below(void);

/* Whether a word on the machine stack points at an object that passes. Call it right after a full GC. */
bool hl_machine_stack_holds(bool (*passes)(VALUE object));

/* True for every object if the search ran out of memory. */
bool hl_is_reachable(const hl_reachability *found, VALUE object);

void hl_reachability_release(hl_reachability *found);

#endif
