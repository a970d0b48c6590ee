/* The part of Heapline::Native that the Ruby API in lib/ stands on. */
#ifndef HL_API_H
#define HL_API_H

#include "base.h"

void hl_api_define(VALUE native);

/* Says that the tracker belongs to a run. Call it at boot, after hl_endings_watch_process. */
void hl_api_join_run(void);

/* Whether the innermost line on this stack is the Ruby API's own. What it allocates never counts. Safe in a hook. */
bool hl_api_is_own_stack(uint32_t stack);

/* Raises Heapline::Error. */
NORETURN(void hl_api_fail(const char *message));

#endif
