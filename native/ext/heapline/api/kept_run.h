/* The methods of Heapline::Native with which the gem records a run without `heapline run`. */
#ifndef HL_API_KEPT_RUN_H
#define HL_API_KEPT_RUN_H

#include "base/base.h"

void hl_kept_run_define(VALUE native);

#endif
