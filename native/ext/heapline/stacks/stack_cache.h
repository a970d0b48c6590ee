/* Finds the current stack from the VM's raw frames. It keeps a copy of the last stack, skips the outer frames that
 * are the same, and extends their print by the rest. */
#ifndef HL_STACKS_STACK_CACHE_H
#define HL_STACKS_STACK_CACHE_H

#include "base/print.h"
#include "base/vm_frames.h"

/* Whether the VM's structures look as vm_frames.h says, judged without following a pointer in any frame. */
bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg);

/* A stack, or HL_STACK_FULL. */
uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook);

/* The two halves of a lookup. The first gives no print for an empty stack, and when out of memory. The second takes the
 * print that the first has just given. */
hl_print hl_stack_cache_print(const hl_vm_context *context, bool in_hook);
uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_print print);

/* Call when a key may come to mean something else. */
void hl_stack_cache_invalidate(void);

#endif
