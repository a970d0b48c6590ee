/* Counts an object that is gone, or as good as gone, in its row. */
#ifndef HL_OBJECTS_DEATHS_H
#define HL_OBJECTS_DEATHS_H

#include "objects/late_classes.h"
#include "objects/object_size.h"
#include "objects/shared_buffers.h"

/* How many objects with a finalizer have died. */
HL_SHARED uint32_t hl_finalized_objects;

/* Set once no finalizer will ever run. What a lazy sweep then finds dead must not leave one behind, as a root. */
HL_SHARED bool hl_deaths_drop_finalizers;

/* For all but the commonest kinds. `row` is HL_NONE for an object that was not counted. Safe in FREEOBJ. */
void hl_deaths_count(VALUE object, uint32_t row, uint32_t age);

#endif
