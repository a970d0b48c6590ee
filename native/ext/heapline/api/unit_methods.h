/* Heapline.unit, and the methods by which probes begin, name and end calls. */
#ifndef HL_API_UNIT_METHODS_H
#define HL_API_UNIT_METHODS_H

#include "base/base.h"

void hl_unit_methods_define(VALUE heapline, VALUE native);

#endif
