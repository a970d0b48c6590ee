/* Follows the most that a call, a process or a block of the Ruby API has held at once. Only a survey of the heap
 * (memory/surveys.h) tells what is alive, so between surveys this keeps an upper bound, and says how much another
 * survey is needed. All of it is safe in a hook. A zeroed peak is ready to use. */
#ifndef HL_UNITS_PEAK_H
#define HL_UNITS_PEAK_H

#include "base/ruby_compat.h"

/* A survey is due once the bound has passed the peak by this factor, which keeps the peak within 20% of the truth.
 * Ruby does not count what it takes from a transient heap, so there a survey comes later than it seems to. */
#define HL_PEAK_STEP (HL_HAS_TRANSIENT_HEAP ? 1.12 : 1.2)
/* That is promised only for peaks above 20 MB. Below four fifths of that, the factor is 2. */
#define HL_FINE_PEAK_BYTES 16000000

typedef struct {
    int64_t peak_bytes;    /* the most that a survey has found */
    int64_t ceiling_bytes; /* the most that the bound has been, so the true peak lies between these two */
    int64_t held_bytes;    /* what the last survey found */
    int64_t bound_bytes;   /* no more than this is alive now */

    /* These are less what the program has freed by itself, as with Array#clear. */
    int64_t allocated_bytes, allocated_at_survey, allocated_at_marking;
    /* The share of what was allocated between the last two surveys that stayed alive. */
    double kept_share;

    /* What Ruby's own GC tells. Survivors include old garbage, which only a major GC frees. */
    int64_t unswept_bytes, freed_bytes, survivor_bytes, survivors_at_survey;

    int64_t jump_bytes;    /* a great deal that was allocated in one step, as for one huge buffer; or 0 */
    bool is_measured;      /* a survey has come when the bound was high enough to call for one */
    int64_t next_check_at; /* the value of `allocated_bytes` before which hl_peak_need is not worth asking again */
} hl_peak;

/* What the earlier calls of a unit have shown. */
typedef struct {
    int64_t peak_bytes;
    int64_t allocated_bytes; /* by the largest call that was measured */
} hl_peak_history;

typedef enum {
    HL_NO_NEED,
    HL_ROUTINE, /* there may be a new peak, but calls like this one have been measured */
    HL_UNKNOWN, /* it has allocated much more than at any survey before */
    HL_LIKELY_GROWTH,
    HL_GROWING, /* there is a new peak by now: at the rate that the last surveys found, or from one huge buffer */
} hl_need;

/* `least_jump_bytes` is the least that counts as a jump. */
void hl_peak_add(hl_peak *peak, int64_t change_bytes, int64_t least_jump_bytes);

/* Call the first when Ruby's GC has marked, and the second when it has swept. `freed_bytes` is a running total. */
static inline void hl_peak_after_marking(hl_peak *peak) { peak->allocated_at_marking = peak->allocated_bytes; }
void hl_peak_after_sweep(hl_peak *peak, int64_t freed_bytes);

/* No survey is needed below `floor_bytes`, or below `step` times the peak. */
hl_need hl_peak_need(const hl_peak *peak, hl_peak_history history, int64_t floor_bytes, double step);

/* Takes in a survey, which found `held_bytes` alive now, and at least `most_bytes` at some time since the last one.
 * Returns whether that is a new peak. */
bool hl_peak_note_survey(hl_peak *peak, int64_t held_bytes, int64_t most_bytes, int64_t floor_bytes);

#endif
