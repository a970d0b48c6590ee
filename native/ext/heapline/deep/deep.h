/* The deeper look: it watches every call of a method, in order to count those of own methods and find their repeats. */
#ifndef HL_DEEP_DEEP_H
#define HL_DEEP_DEEP_H

#include "base/base.h"

/* Call once the tracker has started. The look lasts as long as the process. */
void hl_deep_start(void);

#endif
