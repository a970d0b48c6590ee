/* Marks Ruby's heap, and sizes what is alive and what is garbage. Garbage that was never tracked is not seen.
 *
 * Marking all of a large heap takes long, so a census builds on the one before in two ways:
 *
 * - Most of an app's heap is compiled code, with its literals and caches, and that seldom changes. Each piece of code
 * is marked once, and is taken to be alive until a good part of all code has died. What only code leads to counts for
 * the process, and for no call.
 * - A program that keeps growing mostly adds to a few large Arrays or Hashes, called collections here. A quick census
 *   takes what only those led to as alive still, if they have lost no element, and marks only their new elements. It
 *   misses what has been added to an old element. */
#ifndef HL_MEMORY_CENSUS_H
#define HL_MEMORY_CENSUS_H

#include "memory/sizes.h"
#include "objects/reachability.h"

/* These three fill in `sizes`, which must be zeroed. Its `rows` is NULL afterwards if that failed, and must otherwise
 * be released. Call them between hl_begin_traversal and hl_end_traversal, and not in a hook. */

void hl_census_take(hl_heap_sizes *sizes, hl_huge_buffers *dead);

/* It fails if the census before has not made it possible, or if a collection has lost an element. It leaves garbage out
 * unless `dead` is given. */
void hl_census_take_quickly(hl_heap_sizes *sizes, hl_huge_buffers *dead);

/* Takes nothing for granted, and returns the marks, as hl_reachability_find does. */
hl_reachability hl_census_take_anew(hl_heap_sizes *sizes, hl_huge_buffers *dead, bool may_drop_finalizers);

/* The rest is safe in a hook. */

/* Call when an object dies that was found in a collection or in code. */
void hl_census_note_death(hl_finding finding);

/* Call the first before rows are merged, and both when the rows are reset. */
void hl_census_forget_collections(void);
void hl_census_forget_code(void);

#endif
