/* Heapline.unit, with which a program names a kind of work of its own. */
#ifndef HL_API_CUSTOM_UNIT_H
#define HL_API_CUSTOM_UNIT_H

#include "base/base.h"

void hl_custom_unit_define(VALUE heapline);

#endif
