/* Tells from a stack whether code is being loaded. docs/numbers.md has the rule in words. */
#ifndef HL_STACKS_PHASE_H
#define HL_STACKS_PHASE_H

#include "base/base.h"

/* How many frames that load code the stack has, counted from the program's own top level. Safe in a hook. */
uint32_t hl_stack_loaders(uint32_t stack);

/* All that decides the phase of a stack and of those beneath it. The second is for `frame` called from `parent`. */
uint8_t hl_phase_state_of(uint32_t stack);
uint8_t hl_phase_state_after(uint32_t parent, uint32_t frame);

/* Call when the table of nodes, or of frames, closes. */
void hl_phase_forget_nodes(void);
void hl_phase_forget_frames(void);

#endif
