/* Finds the objects that a full GC would keep, without freeing any. */
#ifndef HL_OBJECTS_REACHABILITY_H
#define HL_OBJECTS_REACHABILITY_H

#include "base/word_map.h"

typedef struct hl_reachability {
    hl_word_map marks;                      /* a word of bits for each 64 places at which an object could start */
    const struct hl_reachability *excluded; /* what it holds is neither marked nor followed */
    VALUE *pending;
    size_t pending_count, pending_capacity;
    hl_word_map *sought; /* if not NULL, the search ends once it has found these and taken them out */
    unsigned int nesting;
    bool ran_out_of_memory;
} hl_reachability;

/* Not for use in a hook. The answers hold until Ruby next runs, and only for tracked objects and shared buffers.
 * A process that will run no finalizer may drop those of dead objects, so that what they hold is not found. */
hl_reachability hl_reachability_find(bool may_drop_finalizers);

/* Whether the machine stack alone leads to an object that it points at and that passes. If so, `leftovers` gets all
 * that it leads to and no other root does. Call it right after a full GC. */
bool hl_reachability_find_leftovers(bool (*passes)(VALUE object), hl_reachability *leftovers);

/* Ruby scans the machine stack conservatively. After this, new frames hold nothing that finished calls left there. */
void hl_wipe_stack_below(void);

/* True for every object if the search ran out of memory. */
bool hl_is_reachable(const hl_reachability *found, VALUE object);

/* The objects that a GC has just kept only because these were held, or because of the machine stack. */
hl_reachability hl_reachability_find_only_through(const VALUE *objects, size_t count);

void hl_reachability_release(hl_reachability *found);

#endif
