/* Charges a shared buffer to the line that first allocated it. To share the buffer of a String or an Array, Ruby makes
 * a new object, the root, and moves the buffer there. The line that made the root is charged only for the root's
 * slot. */
#ifndef HL_OBJECTS_SHARED_BUFFERS_H
#define HL_OBJECTS_SHARED_BUFFERS_H

#include "objects/share_sites.h"

/* The newest object if it may be a root, or else 0. Whether it is one shows only once Ruby has filled it in. */
HL_SHARED VALUE hl_possible_root;

static inline bool hl_may_become_root(VALUE newborn, const rb_trace_arg_t *arg) {
    const VALUE flags = RBASIC(newborn)->flags;
    if ((flags & RUBY_T_MASK) == T_STRING) return HL_BORN_WITH_LAYOUT ? flags & RSTRING_NOEMBED : hl_is_share_site(arg);
    return (flags & (RUBY_T_MASK | RARRAY_EMBED_FLAG)) == T_ARRAY && RBASIC(newborn)->klass == 0;
}

/* Call the first when hl_may_become_root is true of a new object. Call the second at the next birth, before a sweep and
 * before measuring, to record the object if it did become a root. */
void hl_buffers_note_possible_root(VALUE newborn, const rb_trace_arg_t *arg);
void hl_buffers_check_possible_root(void);

/* A quick test that every root passes. */
static inline bool hl_may_be_root(VALUE object) {
    return (RBASIC(object)->flags & RUBY_FL_FREEZE) || RBASIC(object)->klass == 0;
}

/* Whether the object is a root. If so, `row` gets the row of its buffer, or HL_NONE if the buffer was not counted. */
bool hl_buffers_find(VALUE object, uint32_t *row);

/* An object or a buffer that has died. `row` is HL_NONE if it was not counted. */
typedef struct {
    uint32_t row;
    size_t size_bytes;
} hl_dead_memory;

/* If the dying object is a root, counts its buffer as freed, describes that in `buffer`, and returns true. */
bool hl_buffers_count_death(VALUE object, hl_dead_memory *buffer);

/* Visits each root. `visit` returns the row that the buffer has from now on. Not during a sweep. */
void hl_buffers_each(uint32_t (*visit)(VALUE root, uint32_t row, size_t size_bytes, void *data), void *data);

/* hl_buffers_move gives each buffer the row that `new_row_of` returns, for when rows are merged. It is safe in a hook.
 * hl_buffers_changes rises with each new root, so a caller can skip the move if it has not risen since those rows were
 * empty. */
HL_SHARED uint32_t hl_buffers_changes;
void hl_buffers_move(uint32_t (*new_row_of)(uint32_t row, void *data), void *data);

void hl_buffers_follow_moves(void);
void hl_buffers_clear(void);

#endif
