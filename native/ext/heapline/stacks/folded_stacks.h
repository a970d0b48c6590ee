/* The last resort when whole stacks no longer fit. A folded stack is its innermost line of own code, if it has one, and
 * then a frame that stands for all the rest. So own lines keep their exact figures. All of it is safe in a hook. */
#ifndef HL_STACKS_FOLDED_STACKS_H
#define HL_STACKS_FOLDED_STACKS_H

#include "base/base.h"

/* Reads the folder of own code from the environment. Not for use in a hook. */
void hl_folded_stacks_configure(void);

/* The stack made by calling `frame` from `parent`. It is folded unless it fits whole, and HL_STACK_FULL if even that
 * fails. */
uint32_t hl_stack_push(uint32_t parent, uint32_t frame);

/* The folded form of a stack, or HL_STACK_TRUNCATED if there is no space for it. */
uint32_t hl_stack_fold(uint32_t stack);

#endif
