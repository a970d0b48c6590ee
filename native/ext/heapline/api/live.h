/* The live blocks or objects of one location, for Mwrap::SourceLocation#each. */
#ifndef HL_API_LIVE_H
#define HL_API_LIVE_H

#include "base/base.h"

void hl_live_define(VALUE native);

#endif
