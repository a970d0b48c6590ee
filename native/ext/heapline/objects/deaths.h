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

/* True of most that die. Such an object has no finalizer, holds no shared buffer and kept the class it was born with.
 */
static inline bool hl_is_plain_death(VALUE object, uint32_t row) {
    const VALUE kind = RBASIC(object)->flags & (RUBY_T_MASK | RUBY_FL_FREEZE | RUBY_FL_FINALIZE);
    const VALUE klass = RBASIC(object)->klass;
    bool is_plain = (kind == T_STRING && klass == rb_cString) || (kind == T_ARRAY && klass == rb_cArray) ||
                    (kind == T_HASH && klass == rb_cHash) || ((kind == T_OBJECT || kind == T_STRUCT) && klass != 0);
    return is_plain && row != HL_NONE && hl_row_at(row)->klass != HL_CLASS_INTERNAL;
}

#endif
