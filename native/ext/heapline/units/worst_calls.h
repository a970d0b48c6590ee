/* Keeps, one by one, the calls that held the most or made the process grow the most. A call gets its record while it
 * still runs, so the record is there even if the process is then killed for its size. The server reads this layout. */
#ifndef HL_UNITS_WORST_CALLS_H
#define HL_UNITS_WORST_CALLS_H

#include "units/call.h"

#define HL_MOST_HOLDINGS 1024

/* What the objects of one row came to at a peak. */
typedef struct {
    uint32_t row;
    uint32_t words; /* their size, in units of HL_HOLDING_WORD_BYTES */
} hl_holding;

#define HL_HOLDING_WORD_BYTES 8

/* The same, in a form that outlasts the row. */
typedef struct {
    uint32_t stack; /* in the tree of stacks/lasting_stacks.h */
    uint32_t klass, origin, words;
} hl_lasting_holding;

typedef struct {
    hl_call_group group; /* its unit is HL_NONE in a record that is free */
    uint32_t is_running;
    uint32_t holding_count;
    uint64_t started_ms; /* on the wall clock */
    uint64_t duration_ms;
    uint64_t peak_bytes, ceiling_bytes; /* as in peak.h */
    uint64_t grown_bytes;               /* of the whole process, while the call ran */
    char path[HL_PATH_BYTES];
    hl_lasting_holding holdings[HL_MOST_HOLDINGS];
} hl_worst_call;

/* Whether a peak of this size would get a record. */
bool hl_worst_calls_would_keep(const hl_call *call);

/* Records a running call's new peak, with its largest holdings. There are at most HL_MOST_HOLDINGS. */
void hl_worst_calls_note_peak(hl_call *call, const hl_holding *holdings, size_t count);

/* Call once the call's group is complete. */
void hl_worst_calls_note_end(hl_call *call);

/* Forgets all records. The caller must clear `worst_call` in each running call. Safe in a hook. */
void hl_worst_calls_reset(void);
void hl_worst_calls_close(void);

#endif
