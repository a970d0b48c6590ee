/* Finds the objects that a full GC would keep, without freeing any. */
#ifndef HL_OBJECTS_REACHABILITY_H
#define HL_OBJECTS_REACHABILITY_H

#include "base/word_map.h"

typedef struct hl_reachability {
    /* a bitmap: one word for every 64 addresses at which an object could start */
    hl_word_map marks;
    const struct hl_reachability *excluded; /* objects that this other search found are neither marked nor followed */
    VALUE *pending;
    size_t pending_count, pending_capacity;
    hl_word_map *sought; /* if not NULL, objects are removed from it when found, and the search ends once it is empty */
    unsigned int nesting;
    bool ran_out_of_memory;
} hl_reachability;

/* Marks all that the GC's roots lead to. Not for use in a hook. The result is valid until Ruby code next runs, and only
 * for tracked objects and shared buffers. A process that will run no more finalizers can set `may_drop_finalizers`,
 * which removes those of dead objects, so that what they hold is not marked. */
hl_reachability hl_reachability_find(bool may_drop_finalizers);

/* Looks for objects that only stale words on the machine stack keep alive. Returns true if the stack points at an
 * object that satisfies `passes` and that no other root leads to. `leftovers` then receives all objects that only the
 * stack leads to. Call it right after a full GC. */
bool hl_reachability_find_leftovers(bool (*passes)(VALUE object), hl_reachability *leftovers);

/* Zeroes the unused part of the machine stack just below the caller. Ruby scans that stack conservatively, so pointers
 * that finished calls left there could keep garbage alive. */
void hl_wipe_stack_below(void);

/* True for every object if the search ran out of memory. */
bool hl_is_reachable(const hl_reachability *found, VALUE object);

/* Finds the objects that survived the last GC only because of `objects`, or because of the machine stack. */
hl_reachability hl_reachability_find_only_through(const VALUE *objects, size_t count);

void hl_reachability_release(hl_reachability *found);

#endif
