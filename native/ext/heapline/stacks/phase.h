/* Tells from a stack whether code is being loaded. docs/numbers.md has the rule in words. */
#ifndef HL_STACKS_PHASE_H
#define HL_STACKS_PHASE_H

#include "base/base.h"

/* How many frames that load code the stack has, counted from the program's own top level. Safe in a hook. */
uint32_t hl_stack_loaders(uint32_t stack);

/* Call when the tables of nodes and frames close. */
void hl_phase_forget(void);

#endif
