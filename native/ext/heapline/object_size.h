/* ObjectSpace.memsize_of, or the slot's size where asking for that is not safe. */
#ifndef HL_OBJECT_SIZE_H
#define HL_OBJECT_SIZE_H

#include "base.h"

/* Reads nothing but the object, so it is safe in FREEOBJ, where what the object points to may be gone. */
size_t hl_size_alone(VALUE object);

/* For an object that has just survived a full GC. */
size_t hl_size_of_survivor(VALUE object);

#endif
