/* Finds the current stack from the VM's raw frames. It keeps a copy of the last stack, skips the outer frames that
 * are the same, and follows cached edges for the rest. Keys are compared whole, so no two stacks can collide. */
#ifndef HL_STACK_CACHE_H
#define HL_STACK_CACHE_H

#include "vm_frames.h"

/* Whether the VM's structures look as vm_frames.h says, judged without following a pointer in any frame. */
bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg);

/* A stack, or HL_STACK_FULL. */
uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook);

/* Call when a key may come to mean something else. */
void hl_stack_cache_invalidate(void);

#endif
