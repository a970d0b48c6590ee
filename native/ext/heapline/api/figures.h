/* Copies figures out of the tables into plain Ruby values. What they mean is for lib/heapline/api/ to say. */
#ifndef HL_API_FIGURES_H
#define HL_API_FIGURES_H

#include "base/base.h"

void hl_figures_define(VALUE native);

#endif
