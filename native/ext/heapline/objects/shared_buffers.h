/* Keeps a buffer's bytes on the line that made it. To share the buffer of a String or an Array, Ruby makes a new
 * object, the root, and moves the buffer there. The root counts where it was born, but only with its slot. */
#ifndef HL_OBJECTS_SHARED_BUFFERS_H
#define HL_OBJECTS_SHARED_BUFFERS_H

#include "objects/share_sites.h"

/* The newest object, if it may be a root. That shows only once Ruby has filled it in. */
HL_SHARED VALUE hl_possible_root;

static inline bool hl_may_become_root(VALUE newborn, const rb_trace_arg_t *arg) {
    const VALUE flags = RBASIC(newborn)->flags;
    if ((flags & RUBY_T_MASK) == T_STRING) return HL_BORN_WITH_LAYOUT ? flags & RSTRING_NOEMBED : hl_is_share_site(arg);
    return (flags & (RUBY_T_MASK | RARRAY_EMBED_FLAG)) == T_ARRAY && RBASIC(newborn)->klass == 0;
}

/* Call the first at such a birth. Call the second at the next birth, before a sweep, and before measuring. */
void hl_buffers_note_possible_root(VALUE newborn, const rb_trace_arg_t *arg);
void hl_buffers_check_possible_root(void);

/* A quick test that every root passes. */
static inline bool hl_may_be_root(VALUE object) {
    return (RBASIC(object)->flags & RUBY_FL_FREEZE) || RBASIC(object)->klass == 0;
}

/* Whether the object is a root. `row` gets the row of its buffer, which is HL_NONE for a buffer that was not counted.
 */
bool hl_buffers_find(VALUE object, uint32_t *row);

/* Whether the object was a root. Then its buffer has been counted as freed. */
bool hl_buffers_count_death(VALUE object);

/* Visits each root. `visit` returns the row that the buffer has from now on. Not during a sweep. */
void hl_buffers_each(uint32_t (*visit)(VALUE root, uint32_t row, size_t size_bytes, void *data), void *data);

/* For when rows are emptied into others. There is nothing to move from a row that has been empty since the counter
 * last rose. Safe in a hook. */
HL_SHARED uint32_t hl_buffers_changes;
void hl_buffers_move(uint32_t (*new_row_of)(uint32_t row, void *data), void *data);

void hl_buffers_follow_moves(void);
void hl_buffers_clear(void);

#endif
