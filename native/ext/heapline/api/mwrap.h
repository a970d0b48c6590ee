/* What heapline/mwrap needs beyond objects: the malloc figures, Ruby's heap pages, and the last word at exit. */
#ifndef HL_API_MWRAP_H
#define HL_API_MWRAP_H

#include "base/base.h"

void hl_mwrap_define(VALUE native);

/* Has the block of Native.after_at_exit called after the program's at_exit blocks, and before a run settles. */
void hl_mwrap_watch_exit(void);

#endif
