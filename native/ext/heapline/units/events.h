/* Counts the events that probes see, such as queries, by stack and path. The server reads this layout. */
#ifndef HL_UNITS_EVENTS_H
#define HL_UNITS_EVENTS_H

#include "objects/contexts.h"

typedef struct {
    uint32_t stack, path;
    uint32_t json; /* the number of a name that holds the event as JSON; server/model/profile/events.ts has the types */
    /* Where the event's subject, such as a model's record, was allocated. Each is HL_NONE if unknown. */
    uint32_t subject_stack, subject_origin;
    uint32_t is_lasting; /* it tells of the program's code, and a reset keeps it */
    uint64_t count, amount;
    uint64_t calls, most; /* how many calls had the event, and its highest count in any one call */
} hl_event;

HL_SHARED hl_table hl_events;

/* The key of an event without a subject. Its `json` is HL_NONE if the table of names is full. */
hl_event hl_event_at(uint32_t stack, uint32_t path, hl_text json);

/* `subject` may be any value. */
void hl_event_set_subject(hl_event *key, VALUE subject);

/* In place of a subject: another stack of the same fiber. */
void hl_event_set_origin(hl_event *key, uint32_t stack);

/* Counts the event once, and adds to its amount. */
void hl_events_count(const hl_event *key, uint64_t amount);

void hl_events_merge(uint32_t from, uint32_t into);
void hl_events_reset(void);

#endif
