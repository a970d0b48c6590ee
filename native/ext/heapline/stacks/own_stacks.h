/* Tells the Ruby API's own lines from the program's. What they allocate never counts. */
#ifndef HL_STACKS_OWN_STACKS_H
#define HL_STACKS_OWN_STACKS_H

#include "base/base.h"

/* The C method through which the API calls the program's blocks. */
#define HL_CALL_BLOCK_METHOD "call_recorded_block"

/* `prefix` is the API's folder, which is also its main file less the extension. */
void hl_own_stacks_claim(const char *prefix);

/* Whether the innermost line on this stack is the API's. Safe in a hook. */
bool hl_is_own_stack(uint32_t stack);

#endif
