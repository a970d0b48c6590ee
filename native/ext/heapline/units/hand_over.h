/* A running call counts in rows and events of its own, because its name, and whether it is cut short, are not known
 * until it ends. Then they are handed over: the counts are added to those of the call's group, and its live objects are
 * moved to the group's rows. */
#ifndef HL_UNITS_HAND_OVER_H
#define HL_UNITS_HAND_OVER_H

#include "base/base.h"

/* The addresses of the objects that a call has allocated, some of which may have died. If the list is incomplete, the
 * hand-over searches the whole object map instead. A zeroed list is empty and ready to use. */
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

/* Moves all that was counted on a running call's path `from`, or on a path that continues it, to the path `to`.
 * `outer_births` is the list of the call that owns `to`, or NULL if no call does. */
void hl_hand_over_call(uint32_t from, uint32_t to, const hl_births *births, hl_births *outer_births);

/* The path that replaced `path` in the last hand-over, or `path` itself if it was not affected. */
uint32_t hl_path_after_hand_over(uint32_t path);

#endif
