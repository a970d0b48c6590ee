/* Counts the calls of own methods, and compares each with the earlier ones in its history. */
#ifndef HL_DEEP_OWN_CALLS_H
#define HL_DEEP_OWN_CALLS_H

#include "deep/open_frames.h"

/* Call once the method's frame is the fiber's innermost open one. It does nothing while code loads or the run is
 * paused. */
void hl_own_call_begin(hl_deep_fiber *fiber);

/* Call while it still is. `result` is Qundef if the method did not return. */
void hl_own_call_end(hl_deep_fiber *fiber, VALUE result);

#endif
