/* Finds the objects that a full GC would keep, without freeing any. */
#ifndef HL_OBJECTS_REACHABILITY_H
#define HL_OBJECTS_REACHABILITY_H

#include "base/arena.h"
#include "base/word_map.h"

/* The marks of each region of addresses are a bitmap, with a bit for each place at which an object could start. No slot
 * is smaller than 32 bytes. */
#define HL_REGION_BITS 16
#define HL_PLACE_BITS 5

/* Is given each object that a search finds, and says whether to go on to the objects that it refers to. It must not
 * allocate Ruby objects. */
typedef struct {
    bool (*visit)(VALUE object, void *data);
    void *data;
} hl_visitor;

typedef struct hl_reachability {
    hl_visitor visitor;  /* `visit` may be NULL */
    hl_word_map regions; /* from the number of a region to its bitmap */
    hl_arena bitmaps;
    uint64_t last_region, *last_bitmap;
    const struct hl_reachability *excluded; /* objects that this other search found are neither marked nor followed */
    VALUE *pending;
    size_t pending_count, pending_capacity;
    hl_word_map *sought; /* if not NULL, objects are removed from it when found, and the search ends once it is empty */
    unsigned int nesting;
    bool ran_out_of_memory;
} hl_reachability;

/* Marks all that the GC's roots lead to. Not for use in a hook. The result is valid until Ruby code next runs.
 * A process that will run no more finalizers can set `may_drop_finalizers`,
 * which removes those of dead objects, so that what they hold is not marked. */
hl_reachability hl_reachability_find(bool may_drop_finalizers, hl_visitor visitor);

/* Goes on with a search from one more object, which Ruby's own traversal may be reporting. Call hl_reachability_finish
 * after the last. */
void hl_reachability_add(hl_reachability *found, VALUE object);
void hl_reachability_finish(hl_reachability *found);

/* Looks for objects that only stale words on the machine stack keep alive. Returns true if the stack points at an
 * object that satisfies `passes` and that no other root leads to. `leftovers` then receives all objects that only the
 * stack leads to. Call it right after a full GC. */
bool hl_reachability_find_leftovers(bool (*passes)(VALUE object), hl_reachability *leftovers);

/* Zeroes the unused part of the machine stack just below the caller. Ruby scans that stack conservatively, so pointers
 * that finished calls left there could keep garbage alive. */
void hl_wipe_stack_below(void);

/* The bitmap of the object's region, or NULL if nothing there is marked. */
static inline const uint64_t *hl_marks_around(const hl_reachability *found, VALUE object) {
    const uint64_t *bitmap = hl_word_map_find(&found->regions, object >> HL_REGION_BITS);
    return bitmap ? (const uint64_t *)(uintptr_t)*bitmap : NULL;
}

static inline size_t hl_place_of(VALUE object) { return (object & ((1 << HL_REGION_BITS) - 1)) >> HL_PLACE_BITS; }

static inline bool hl_is_marked_in(const uint64_t *bitmap, VALUE object) {
    return bitmap && bitmap[hl_place_of(object) / 64] >> hl_place_of(object) % 64 & 1;
}

/* True for every object if the search ran out of memory. */
bool hl_is_reachable(const hl_reachability *found, VALUE object);

/* Finds the objects that survived the last GC only because of `objects`, or because of the machine stack. */
hl_reachability hl_reachability_find_only_through(const VALUE *objects, size_t count);

void hl_reachability_release(hl_reachability *found);

#endif
