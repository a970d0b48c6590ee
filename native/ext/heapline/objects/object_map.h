/* Which row each live object was counted in: an array per 16 KB of Ruby's heap, indexed by slot. It holds no
 * reference to the objects. */
#ifndef HL_OBJECTS_OBJECT_MAP_H
#define HL_OBJECTS_OBJECT_MAP_H

#include "base/base.h"

typedef struct {
    uint32_t row_plus_one; /* 0 where the slot holds no tracked object */
    uint32_t birth;        /* GC.count */
} hl_object;

void hl_objects_add(VALUE object, uint32_t row, uint32_t birth);

/* Removes the object and gives its entry, which is zero if it was not tracked. */
hl_object hl_objects_take(VALUE object);

/* Good until the map next changes. NULL if the object is not tracked. */
hl_object *hl_objects_entry_of(VALUE object);

/* HL_NONE if the object is not tracked. */
uint32_t hl_objects_row_of(VALUE object);

/* Visits each tracked object in Ruby's heap, having finished any GC under way. Entries whose objects are gone are
 * counted as freed. Not for use in a hook, and `visit` must not allocate Ruby objects. */
void hl_objects_each(void (*visit)(VALUE object, hl_object *entry, void *data), void *data);

/* Visits the tracked objects whose addresses are among these words. Safe in a hook. */
void hl_objects_each_among(const VALUE *words, const VALUE *end, void (*visit)(VALUE object));

/* Call from a dcompact function. */
void hl_objects_follow_moves(void);

void hl_objects_clear(void);

#endif
