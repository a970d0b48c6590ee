/* Finds the current stack: through the cache where that can be trusted, or else through the public API. */
#ifndef HL_STACKS_STACKS_H
#define HL_STACKS_STACKS_H

#include "base/stack_hash.h"
#include "base/vm_frames.h"
#include "stacks/last_stack.h"
#include "stacks/nodes.h"

typedef enum {
    HL_TRUSTED,          /* stacks come from the cache */
    HL_CHECKED_AT_FIRST, /* the cache is compared with the public API until it has agreed often enough */
    HL_ALWAYS_CHECKED,   /* every stack is compared, and mismatches are counted */
    HL_PUBLIC_API,       /* the cache is not used */
} hl_stack_mode;

HL_SHARED hl_stack_mode hl_stacks_mode;

/* Reads the environment and the VM. Not for use in a hook. */
void hl_stacks_configure(void);
bool hl_stacks_open(void);
void hl_stacks_close(void);

/* Whether the VM's frames are as vm_frames.h says. */
bool hl_stacks_can_read_frames(void);

/* The stack of the object being allocated. */
uint32_t hl_stack_in_hook(const rb_trace_arg_t *arg);

hl_stack_hash hl_stack_hash_uncached(const rb_trace_arg_t *arg);

/* This and hl_stack_of_hash are hl_stack_in_hook in two steps. The second is needed only if the hash is not in the
 * caller's cache. Different stacks get different hashes. */
static inline hl_stack_hash hl_stack_hash_in_hook(const rb_trace_arg_t *arg) {
    if (HL_UNLIKELY(hl_stacks_mode != HL_TRUSTED)) return hl_stack_hash_uncached(arg);
    hl_stack_hash hash = hl_last_stack_hash(((const hl_vm_trace_arg *)arg)->context, true);
    return HL_LIKELY(!hl_stack_hash_is_none(hash)) ? hash : hl_stack_hash_uncached(arg);
}

uint32_t hl_stack_of_hash(const rb_trace_arg_t *arg, hl_stack_hash hash);

/* The stack of the current fiber, outside a hook and with the GVL. `context` may be NULL, which is slower. */
uint32_t hl_stack_of(const hl_vm_context *context);

/* Call once hl_nodes is another table. */
void hl_stacks_forget_numbers(void);

/* Returns whether every stack has another hash from now on. */
bool hl_stacks_forget_code(VALUE dead_imemo);
void hl_stacks_forget_all_code(void);

#endif
