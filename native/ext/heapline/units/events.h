/* Counts the events that probes see, such as queries, by stack and path. The server reads this layout. */
#ifndef HL_UNITS_EVENTS_H
#define HL_UNITS_EVENTS_H

#include "objects/contexts.h"

typedef struct {
    uint32_t stack, path;
    uint32_t json; /* the number of a name that holds the event as JSON; server/model/profile/events.ts has the types */
    /* Where the event's subject, such as a model's record, was allocated. Each is HL_NONE if unknown. */
    uint32_t subject_stack, subject_origin;
    uint64_t count, amount;
    uint64_t calls, most; /* how many calls had the event, and its highest count in any one call */
} hl_event;

HL_SHARED hl_table hl_events;

/* `subject` may be any value. */
void hl_events_count(uint32_t stack, uint32_t path, hl_text json, VALUE subject, uint64_t amount);

void hl_events_merge(uint32_t from, uint32_t into);
void hl_events_reset(void);

#endif
