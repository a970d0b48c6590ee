/* What lib/heapline/probes/ stands on: it sees single methods of the program run, and changes none of them. */
#ifndef HL_API_PROBES_H
#define HL_API_PROBES_H

#include "base/base.h"

void hl_probes_define(VALUE native);

/* Loads the probes from this folder once the program defines a module that they know. Call it at boot. */
void hl_probes_watch(const char *library_dir);

#endif
