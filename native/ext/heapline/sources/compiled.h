/* Which version of its file each piece of bytecode was compiled from. Ruby compiles a file whole and then runs its
 * top, so the file is read when a frame first shows new bytecode, and that version goes for all that was born since. */
#ifndef HL_SOURCES_COMPILED_H
#define HL_SOURCES_COMPILED_H

#include "capture/names.h"

/* Call as tracking starts. */
void hl_compiled_start(void);

void hl_compiled_note_birth(VALUE iseq);
void hl_compiled_note_death(VALUE code);

/* Call from a dcompact function. */
void hl_compiled_follow_moves(void);

/* Call when deaths or moves may go unseen. */
void hl_compiled_forget_all(void);

/* The record in hl_sources of the text behind `code`, an iseq, a method entry or 0. HL_NONE for an installed gem,
 * which does not change, and where there is no file. Code that was not seen to be compiled gets what is on disk, and is
 * `unsure` if that has changed since tracking started. */
uint32_t hl_compiled_source(VALUE code, const hl_name *path, bool is_eval, bool *is_unsure);

#endif
