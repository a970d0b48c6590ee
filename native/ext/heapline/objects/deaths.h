/* Counts the death of an object in its row. The object has been freed, or was found unreachable as the process ends. */
#ifndef HL_OBJECTS_DEATHS_H
#define HL_OBJECTS_DEATHS_H

#include "objects/grown_objects.h"
#include "objects/late_classes.h"
#include "objects/object_size.h"
#include "objects/shared_buffers.h"

/* How many objects with a finalizer have died. */
HL_SHARED uint32_t hl_finalized_objects;

/* Set when the process is about to end without running finalizers. A dead object's finalizer is then removed, because
 * Ruby would keep it as a GC root, and whatever it holds would count as live. */
HL_SHARED bool hl_deaths_drop_finalizers;

/* Counts any death; the hook has a quicker path for those that pass hl_is_plain_death. `row` is HL_NONE for an object
 * that was not counted. Returns the object, or its buffer if it was a root. Safe in FREEOBJ. */
hl_dead_memory hl_deaths_count(VALUE object, uint32_t row, uint32_t age);

/* Whether a dying object needs no special handling, as most do not: it has no finalizer, holds no shared buffer, and
 * still has the class that it was born with. */
static inline bool hl_is_plain_death(VALUE object, uint32_t row) {
    const VALUE kind = RBASIC(object)->flags & (RUBY_T_MASK | RUBY_FL_FREEZE | RUBY_FL_FINALIZE);
    const VALUE klass = RBASIC(object)->klass;
    bool is_plain = (kind == T_STRING && klass == rb_cString) || (kind == T_ARRAY && klass == rb_cArray) ||
                    (kind == T_HASH && klass == rb_cHash) || ((kind == T_OBJECT || kind == T_STRUCT) && klass != 0);
    return is_plain && row != HL_NONE && hl_row_at(row)->klass != HL_CLASS_INTERNAL;
}

#endif
