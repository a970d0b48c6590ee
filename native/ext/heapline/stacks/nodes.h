/* Call stacks as a prefix tree. A stack is the number of its innermost node; the empty stack is HL_NONE. */
#ifndef HL_STACKS_NODES_H
#define HL_STACKS_NODES_H

#include "capture/lookup.h"

/* Node 0 holds the frame "(truncated)". Stacks that did not fit keep their innermost frames below it. */
#define HL_STACK_TRUNCATED 0
/* Returned in place of a stack when the table of nodes is full. */
#define HL_STACK_FULL (HL_NONE - 1)

typedef struct {
    uint32_t parent, frame;
} hl_node;

HL_SHARED hl_table hl_nodes;

static inline const hl_node *hl_node_at(uint32_t stack) { return hl_table_at(&hl_nodes, stack); }

/* Reads the limit from the environment. */
void hl_nodes_configure(void);
bool hl_nodes_open(void);
void hl_nodes_close(void);

/* The number of nodes, and of rows, beyond which new stacks are shortened. */
uint32_t hl_stacks_limit(void);

/* The stack made by calling `frame` from `parent`, or HL_STACK_FULL. */
uint32_t hl_stack_push(uint32_t parent, uint32_t frame);

/* How many of the stack's frames run Ruby code. */
uint32_t hl_stack_ruby_depth(uint32_t stack);

#endif
