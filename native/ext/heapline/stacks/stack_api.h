/* Stacks from rb_profile_frames alone: the fallback for an unknown VM, and the judge of the stack cache. */
#ifndef HL_STACKS_STACK_API_H
#define HL_STACKS_STACK_API_H

#include "base/base.h"

/* The numbers of at most `limit` innermost frames, innermost first and good until the next call. Returns how many,
 * or -1 when out of memory. */
int hl_stack_api_frames(int limit, const uint32_t **frames);

/* The current stack, or HL_STACK_FULL. */
uint32_t hl_stack_api_current(void);

/* Whether `stack` is the current one. It describes each frame anew, so no cache can hide a fault. */
bool hl_stack_api_agrees(uint32_t stack, bool top_runs_bytecode);

#endif
