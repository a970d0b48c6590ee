/* An object that loading made and work has filled, such as a constant's String that each request appends to, belongs to
 * the work. Its row is still that of the line that made it. */
#ifndef HL_OBJECTS_GROWN_OBJECTS_H
#define HL_OBJECTS_GROWN_OBJECTS_H

#include "objects/rows.h"

/* An object counts as grown if it has reached this size, and twice the size that loading left it at. */
#define HL_GROWN_BYTES (1 << 20)

/* A buffer grows by at least half at a time, so it cannot come near HL_GROWN_BYTES without one step of this size. */
#define HL_LARGE_STEP_BYTES (HL_GROWN_BYTES / 4)

/* Set this when loading may have made a large buffer. No object counts as grown until hl_grown_note_sizes clears it. */
HL_SHARED bool hl_grown_needs_sizes;

/* Notes the size of each large object of loading. Call it as work resumes. Not for use in a hook. */
void hl_grown_note_sizes(void);

uint32_t hl_grown_move_if_grown(VALUE object, uint32_t row, size_t size_bytes);

/* Moves the object's count if it has grown, and returns its row. The caller updates the object map. Safe in a hook, as
 * are the functions below. */
static inline uint32_t hl_grown_row_of(VALUE object, uint32_t row, size_t size_bytes) {
    return HL_LIKELY(size_bytes < HL_GROWN_BYTES) ? row : hl_grown_move_if_grown(object, row, size_bytes);
}

void hl_grown_follow_moves(void);
void hl_grown_clear(void);

#endif
