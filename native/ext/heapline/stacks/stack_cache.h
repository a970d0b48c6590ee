/* Finds the current stack from the VM's raw frames. It looks up the longest outer part whose hash is cached, and
 * describes only the frames inside that. */
#ifndef HL_STACKS_STACK_CACHE_H
#define HL_STACKS_STACK_CACHE_H

#include "base/stack_hash.h"
#include "base/vm_frames.h"

/* Whether the VM's structures look as vm_frames.h says. */
bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg);

/* The fiber's current stack, or HL_STACK_FULL. */
uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook);

/* The same, for the hash that hl_last_stack_hash has just returned. */
uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_stack_hash hash);

#endif
