/* The size of an object: that of ObjectSpace.memsize_of, or only its slot's where calling that is not safe. */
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

/* Whether `size_bytes` is only the slot's size although the object holds more memory. Safe in FREEOBJ. */
bool hl_size_falls_short(VALUE object, size_t size_bytes);

/* The size of a live object. Call it only when no sweep is under way, so that all that the object points to exists. */
size_t hl_size_of_survivor(VALUE object);

/* The same for any moment of a running program, when a C extension may be changing its structure in another thread. So
 * only the wrappers that hl_size_alone knows get their size. A thread's or a fiber's stack is left out. */
size_t hl_size_in_passing(VALUE object);

/* How much of `size_bytes` is in use. A buffer's capacity grows in ever larger and rarer steps, but this figure grows
 * steadily with its contents, which suits leak detection. */
size_t hl_filled_size(VALUE object, size_t size_bytes);

#endif
