/* Keeps the capture writable for a process that gives up root, as a server's workers do. */
#ifndef HL_TRACKER_PRIVILEGES_H
#define HL_TRACKER_PRIVILEGES_H

#include "base/base.h"

/* Call at boot. It does nothing in a process that is not root. */
void hl_privileges_watch(void);

#endif
