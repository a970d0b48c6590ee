/* Reads stacks through rb_profile_frames alone. This is the fallback on an unknown VM, and the reference against which
 * the stack cache is checked. */
#ifndef HL_STACKS_STACK_API_H
#define HL_STACKS_STACK_API_H

#include "base/base.h"

/* The current stack, or HL_STACK_FULL. */
uint32_t hl_stack_api_current(void);

/* Whether `stack` matches the current one. It describes each frame anew, so that no cache can hide a mistake. */
bool hl_stack_api_agrees(uint32_t stack, bool top_runs_bytecode);

#endif
