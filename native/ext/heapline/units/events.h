/* Counts what probes see beside allocations, such as queries, by stack and nest. The server reads this layout. */
#ifndef HL_UNITS_EVENTS_H
#define HL_UNITS_EVENTS_H

#include "base/word_map.h"
#include "capture/table.h"

typedef struct {
    uint32_t stack, nest, label;
    uint32_t origin; /* the stack that allocated the object which it is about; HL_NONE where unknown */
    uint64_t count, amount;
    uint64_t calls, most; /* how many calls had it, and how often the one that had it most did */
} hl_event;

/* `seen` holds the counts of the call that is going on, and is NULL outside any. */
void hl_events_count(uint32_t stack, uint32_t nest, VALUE label, uint32_t origin, uint64_t amount, hl_word_map *seen);

/* Moves each event to the nest that `renest` gives for its own. Safe in a hook. */
void hl_events_move(uint32_t (*renest)(uint32_t nest));

void hl_events_close(void);
void hl_events_reset(void);

#endif
