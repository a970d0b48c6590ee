/* ObjectSpace.memsize_of, or the slot's size where asking for that is not safe. */
#ifndef HL_OBJECTS_OBJECT_SIZE_H
#define HL_OBJECTS_OBJECT_SIZE_H

#include "base/base.h"

/* Whether it is a String or an Array that fits its slot. */
static inline bool hl_is_only_a_slot(VALUE object) {
    const VALUE common = RUBY_T_MASK | HL_SIZED_IVARS_FLAG, flags = RBASIC(object)->flags;
    return (flags & (common | RSTRING_NOEMBED)) == T_STRING ||
           (flags & (common | RARRAY_EMBED_FLAG)) == (T_ARRAY | (VALUE)RARRAY_EMBED_FLAG);
}

/* Reads nothing but the object, so it is safe in FREEOBJ, where what the object points to may be gone. */
size_t hl_size_alone(VALUE object);

/* Whether this size is only the slot of an object that holds more. Safe in FREEOBJ. */
bool hl_size_falls_short(VALUE object, size_t size_bytes);

/* For an object that no GC has found dead, once any sweep has ended: all that it points to is still there. */
size_t hl_size_of_survivor(VALUE object);

/* How much of that size is in use. A buffer grows in ever larger and rarer steps, and this as steadily as it is fed. */
size_t hl_filled_size(VALUE object, size_t size_bytes);

#endif
