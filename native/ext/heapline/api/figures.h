/* Copies figures out of the tables into plain Ruby values. The code in lib/heapline/api/ interprets them. */
#ifndef HL_API_FIGURES_H
#define HL_API_FIGURES_H

#include "base/base.h"

void hl_figures_define(VALUE native);

#endif
