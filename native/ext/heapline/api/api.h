/* The methods of Heapline::Native that the Ruby API in lib/ calls. */
#ifndef HL_API_API_H
#define HL_API_API_H

#include "base/base.h"

void hl_api_define(VALUE native);

/* Says that the tracker belongs to a run. Call it at boot, after hl_endings_watch_process. */
void hl_api_join_run(void);

#endif
