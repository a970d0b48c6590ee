/* Corrects the lines that Ruby 3.1 and 3.2 get wrong (HL_HOOK_ADVANCES_PC). They charge what the last instruction of a
 * line allocates to the line of the next instruction, which is often an `end`. */
#ifndef HL_STACKS_LEAF_LINES_H
#define HL_STACKS_LEAF_LINES_H

#include "base/vm_frames.h"

/* Finds the addresses of the instructions that never allocate before the program counter has passed them. An
 * instruction that fires an event has another address, so call this again after turning events on. */
void hl_leaf_lines_learn(void);

/* Whether the instruction that the real program counter points at may be allocating, and not the one before it. */
bool hl_leaf_lines_may_be_running(const hl_vm_bytecode *bytecode, size_t position);

#endif
