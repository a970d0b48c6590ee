/* Follows how many bytes the program allocates, and for which call, so as to ask for a survey when a peak may have
 * risen. A new object's slot is known at once. Its buffer comes later, and shows in Ruby's count of the bytes that it
 * has asked of malloc, which is read every few objects. All of it is safe in a hook, but for the first function. */
#ifndef HL_MEMORY_GROWTH_H
#define HL_MEMORY_GROWTH_H

#include "objects/shared_buffers.h"
#include "units/calls.h"

/* Keep it a power of two. */
#define HL_GROWTH_POLL_OBJECTS 64

/* It allocates, so call it before the hooks go on. */
void hl_growth_prepare(void);

/* The phase of the newest object. What is allocated until the next poll belongs to it. */
HL_SHARED bool hl_growth_is_loading;

/* Charges what has been allocated since the last poll to `call`, which may be NULL. Call it every
 * HL_GROWTH_POLL_OBJECTS, and whenever the phase changes. */
void hl_growth_poll(hl_call *call, bool is_loading);

/* Call at each step of a GC. `call` is that of the running fiber. */
void hl_growth_note_gc(rb_event_flag_t event, hl_call *call);

/* Call for a dead buffer of HL_HUGE_BYTES or more that no survey has found dead. */
void hl_growth_note_huge_death(hl_dead_memory buffer);

#endif
