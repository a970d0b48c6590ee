/* While a call runs it counts in rows and events of its own, because its name and whether it is whole are not known
 * before it ends. Then they are handed over: added to those of its group, with the objects that are still alive. */
#ifndef HL_UNITS_HAND_OVER_H
#define HL_UNITS_HAND_OVER_H

#include "base/base.h"

/* The addresses of a call's objects, some of which have died. Where the list is not complete, the whole object map is
 * searched instead. A zeroed one is empty and ready. */
typedef struct {
    VALUE *objects;
    size_t count, capacity;
    bool is_incomplete;
    uint32_t buffer_changes_before; /* hl_buffers_changes when the call began */
} hl_births;

/* Safe in a hook, as are the next two. */
void hl_births_restart(hl_births *births);
void hl_births_add_slowly(hl_births *births, VALUE object);

static inline void hl_births_add(hl_births *births, VALUE object) {
    if (HL_LIKELY(births->count < births->capacity)) {
        births->objects[births->count++] = object;
    } else if (!births->is_incomplete) {
        hl_births_add_slowly(births, object);
    }
}

void hl_births_release(hl_births *births);

/* Moves all that was counted on the path `from`, which is a running call's, or on a path that continues it, to `to`.
 * `outer_births` are those of the owner of `to`, or NULL if it has none. */
void hl_hand_over_call(uint32_t from, uint32_t to, const hl_births *births, hl_births *outer_births);

/* What the last hand-over made of a path. */
uint32_t hl_path_after_hand_over(uint32_t path);

#endif
