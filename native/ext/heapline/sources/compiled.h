/* Tracks which version of its file each piece of bytecode was compiled from. Ruby compiles a whole file and then runs
 * its top level. So the file is read when new bytecode first appears in a frame, and that version is given to that
 * bytecode and to all that was born after it. */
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

/* Whether the path is in an installed gem or in Ruby's library. It errs towards false. */
bool hl_is_installed(const char *path);

/* The record in hl_sources for the text that `code` was compiled from. `code` is an iseq, a method entry or 0. Returns
 * HL_NONE if there is no file, and for an installed gem, which does not change. If the tracker did not see the code
 * being compiled, it uses the file on disk, and sets `is_unsure` if that has changed since tracking started. */
uint32_t hl_compiled_source(VALUE code, const hl_name *path, bool is_eval, bool *is_unsure);

#endif
