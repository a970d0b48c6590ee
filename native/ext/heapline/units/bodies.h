/* Tracks the requests whose app has returned but whose response body is still open. Nothing is charged to such a
 * request until a method of its body runs, which may happen in any fiber. */
#ifndef HL_UNITS_BODIES_H
#define HL_UNITS_BODIES_H

#include "base/vm_frames.h"
#include "units/calls.h"

typedef struct {
    hl_call_id request;
    VALUE body;                 /* only compared, never dereferenced */
    const hl_vm_context *fiber; /* in which the app ran */
    bool has_close, is_being_read;
} hl_open_body;

/* Adds an open body. Returns false when out of memory, or if the request has ended. */
bool hl_bodies_await(hl_open_body body);

/* Marks a body as being read, and returns its entry, or NULL if no request has it. If several requests share it, one
 * whose app ran in this fiber is preferred. The pointer is valid until this or hl_bodies_await is next called. */
const hl_open_body *hl_bodies_begin_reading(VALUE body, const hl_vm_context *fiber);

/* Ends the request whose app ran in this fiber. Call it when the fiber has gone on to another request, or is dead. */
void hl_bodies_end_for_fiber(const hl_vm_context *fiber);

/* Ends the requests whose bodies nobody has begun to read. Call it when the process ends. */
void hl_bodies_end_unread(void);

/* Call from a dcompact function, before the object map follows the moves. */
void hl_bodies_follow_moves(void);

#endif
