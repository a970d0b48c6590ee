/* Finds out how this Ruby encodes its instructions, by compiling a sample. Not for use in a hook. */
#ifndef HL_BASE_INSTRUCTIONS_H
#define HL_BASE_INSTRUCTIONS_H

#include "base/base.h"

/* Is given an instruction's name, and the word that stands for it in any bytecode. */
typedef void hl_instruction_visitor(const char *name, VALUE word);

/* Visits each instruction of the Ruby code in `sample`, which is never run. */
void hl_each_instruction(const char *sample, hl_instruction_visitor *visit);

#endif
