/* What heapline/mwrap needs besides objects: the malloc figures, Ruby's heap pages, and a callback at exit. */
#ifndef HL_API_MWRAP_H
#define HL_API_MWRAP_H

#include "base/base.h"

void hl_mwrap_define(VALUE native);

/* Arranges for the block given to Native.after_at_exit to run after the program's at_exit blocks, and before the run's
 * final measurement. */
void hl_mwrap_watch_exit(void);

#endif
