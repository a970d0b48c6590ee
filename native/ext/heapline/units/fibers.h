/* Which call each fiber is in. A fiber is known by the VM's context for it, and a call by a ticket: a number above 0
 * that never stands for another. A new fiber or thread starts in the call that made it. */
#ifndef HL_UNITS_FIBERS_H
#define HL_UNITS_FIBERS_H

#include "base/vm_frames.h"

/* The fiber whose ticket was last looked up, so that the hook need not ask again. Any change sets it to NULL. */
HL_SHARED const hl_vm_context *hl_fibers_last_asked;

HL_SHARED VALUE hl_fiber_class;

/* Finds out, from any event, how to tell the current fiber outside one. */
void hl_fibers_learn(const rb_trace_arg_t *arg);

/* NULL until that is known. */
const hl_vm_context *hl_fibers_current(void);

/* 0 for none. Safe in a hook. */
uint64_t hl_fibers_ticket(const hl_vm_context *fiber);

/* Not for use in a hook. */
void hl_fibers_set_ticket(const hl_vm_context *fiber, uint64_t ticket);

/* Notes the birth of a Fiber or a Thread. Safe in a hook. */
void hl_fibers_bequeath(VALUE heir, uint64_t ticket);

/* Call when no ticket is good any more. */
void hl_fibers_forget(void);

#endif
