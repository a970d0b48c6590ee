/* What Ruby calls at each birth and death of an object, and around a GC. */
#ifndef HL_TRACKER_HOOKS_H
#define HL_TRACKER_HOOKS_H

#include "base/base.h"

/* It allocates, so call it before the capture opens. */
void hl_hooks_prepare(void);

/* Call it again to count anything after the exiting VM has removed every hook. */
void hl_hooks_install(void);
void hl_hooks_remove(void);

#endif
