/* Call stacks as a prefix tree. A stack is the number of its innermost node; the empty stack is HL_NONE. */
#ifndef HL_STACKS_H
#define HL_STACKS_H

#include "print.h"
#include "table.h"
#include "vm_frames.h"

/* Node 0 holds the frame "(truncated)". Stacks that did not fit keep their innermost frames below it. */
#define HL_STACK_TRUNCATED 0
/* Not a stack: there is no room for it. */
#define HL_STACK_FULL (HL_NONE - 1)

typedef struct {
    uint32_t parent, frame;
} hl_node;

HL_SHARED hl_table hl_nodes;

static inline const hl_node *hl_node_at(uint32_t stack) { return hl_table_at(&hl_nodes, stack); }

/* Reads the environment and the VM. Not for use in a hook. */
void hl_stacks_configure(void);
bool hl_stacks_open(void);
void hl_stacks_close(void);

/* How many nodes, and how many rows, may hold whole stacks. */
uint32_t hl_stacks_limit(void);

/* The stack of the object being allocated. */
uint32_t hl_stack_in_hook(const rb_trace_arg_t *arg);

/* The same in two steps, of which the second is seldom needed. One print never stands for two stacks. */
hl_print hl_stack_print(const rb_trace_arg_t *arg);
uint32_t hl_stack_of_print(const rb_trace_arg_t *arg, hl_print print);

/* The stack of the current fiber, outside a hook and with the GVL. `context` may be NULL, which is slower. */
uint32_t hl_stack_of(const hl_vm_context *context);

/* The stack made by calling `frame` from `parent`, or HL_STACK_FULL. */
uint32_t hl_stack_push(uint32_t parent, uint32_t frame);

/* The current stack's innermost frames only, for when whole stacks no longer fit. */
uint32_t hl_stack_shortened(void);

void hl_stacks_forget_code(VALUE dead_imemo);
void hl_stacks_forget_all_code(void);

#endif
