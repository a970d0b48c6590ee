/* Call stacks as a prefix tree. A stack is the number of its innermost node; the empty stack is HL_NONE. */
#ifndef HL_STACKS_NODES_H
#define HL_STACKS_NODES_H

#include "capture/lookup.h"

/* Node 0 holds the frame "(truncated)". It stands for the stacks for which there was no space at all. */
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
bool hl_nodes_open(hl_table *table);
void hl_nodes_close(void);

/* The number of nodes, and of rows, that the user allows for whole stacks. */
uint32_t hl_stacks_limit(void);

/* While this is set, every new stack is folded (see folded_stacks.h), as if the limit had been reached. */
HL_SHARED bool hl_stacks_are_rationed;

/* How many nodes, and how many rows, may hold whole stacks now. */
static inline uint32_t hl_whole_stacks_limit(void) { return hl_stacks_are_rationed ? 0 : hl_stacks_limit(); }

static inline bool hl_nodes_have_space(void) { return hl_nodes.count < hl_whole_stacks_limit(); }

/* These give the node of `frame` beneath `parent`, or HL_STACK_FULL. The second may use a reserve beyond the limit. */
uint32_t hl_node_number(uint32_t parent, uint32_t frame);
uint32_t hl_node_number_past_limit(uint32_t parent, uint32_t frame);

/* How many of the stack's frames run Ruby code. */
uint32_t hl_stack_ruby_depth(uint32_t stack);

#endif
