/* A request allocates before its router names it. Until then it counts in a nest of its own, in a "room", from which
 * the figures and the live objects move on once the name is known. Rooms are used again, so the rows stay few.
 * All of it is safe in a hook. */
#ifndef HL_UNITS_WAITING_H
#define HL_UNITS_WAITING_H

#include "base/base.h"

/* A free room, or 0 when out of memory. */
uint32_t hl_waiting_enter(void);

/* False when the room is full, and must be left. */
bool hl_waiting_note_birth(uint32_t room, VALUE object, bool is_loading);

void hl_waiting_note_event(uint32_t room);

/* Moves all that was counted in or within the nest `from` to `to`, and frees the room. */
void hl_waiting_leave(uint32_t room, uint32_t from, uint32_t to);

/* What that last move made of a nest. */
uint32_t hl_waiting_renest(uint32_t nest);

/* Call from a dcompact function, before the object map follows the moves. */
void hl_waiting_follow_moves(void);

/* Call when the rows close. */
void hl_waiting_forget(void);

#endif
