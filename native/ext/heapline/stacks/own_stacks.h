/* Recognizes stacks whose innermost line is in Heapline's Ruby API. What those lines allocate is never counted. */
#ifndef HL_STACKS_OWN_STACKS_H
#define HL_STACKS_OWN_STACKS_H

#include "base/base.h"

/* The C method through which the API calls the program's blocks. */
#define HL_CALL_BLOCK_METHOD "call_recorded_block"

/* `prefix` is the path of the API's folder. With ".rb" added it is also the path of the API's main file. */
void hl_own_stacks_claim(const char *prefix);

/* Call when the table of frames closes. */
void hl_own_stacks_forget_frames(void);

/* Whether the innermost line on this stack is the API's. Safe in a hook. */
bool hl_is_own_stack(uint32_t stack);

/* Whether `frame`, called from `parent`, is a line of the API or stands directly beneath a stack that is. */
bool hl_is_own_stack_with(uint32_t parent, uint32_t frame);

#endif
