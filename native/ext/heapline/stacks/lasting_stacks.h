/* A second tree of nodes, for the few stacks that must outlast the volume (units/volumes.h) in which they were seen.
 * Safe in a hook. */
#ifndef HL_STACKS_LASTING_STACKS_H
#define HL_STACKS_LASTING_STACKS_H

#include "base/base.h"

/* The number of the stack's copy in that tree. HL_NONE if there is no space. */
uint32_t hl_lasting_stack(uint32_t stack);

/* Call when the numbers of stacks come to mean others. */
void hl_lasting_stacks_forget_numbers(void);

void hl_lasting_stacks_close(void);

#endif
