/* The requests whose app has returned and whose body is still open. No fiber works for one of these until a method of
 * its body runs, which may happen in any fiber. */
#ifndef HL_UNITS_BODIES_H
#define HL_UNITS_BODIES_H

#include "base/vm_frames.h"
#include "units/calls.h"

typedef struct {
    hl_call_id request;
    VALUE body;                 /* compared, and never followed */
    const hl_vm_context *fiber; /* in which the app ran */
    bool has_close, is_being_read;
} hl_open_body;

/* False when out of memory, or if the request has ended. */
bool hl_bodies_await(hl_open_body body);

/* NULL if no request has this body. Where several share it, one whose app ran in this fiber comes first. The answer is
 * good until the next call of either function. */
const hl_open_body *hl_bodies_begin_reading(VALUE body, const hl_vm_context *fiber);

/* Ends the request whose app ran in this fiber. Call it when the fiber has gone on to another request, or is dead. */
void hl_bodies_end_for_fiber(const hl_vm_context *fiber);

/* Ends the requests whose bodies nobody has begun to read. Call it when the process ends. */
void hl_bodies_end_unread(void);

/* Call from a dcompact function, before the object map follows the moves. */
void hl_bodies_follow_moves(void);

#endif
