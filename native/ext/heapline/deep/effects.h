/* Finds the repeats that have an effect. A change that is undone before the repeat returns is none, as when a helper
 * swaps the output buffer for a while. So an older object is sighted before code that may change it, and compared with
 * that sighting at the return. */
#ifndef HL_DEEP_EFFECTS_H
#define HL_DEEP_EFFECTS_H

#include "deep/method_facts.h"
#include "deep/open_frames.h"

/* Gives the obstacle to each running repeat that began after this birth. The birth 0 is before all of them. */
void hl_effects_note(hl_deep_fiber *fiber, hl_obstacle obstacle, uint64_t birth);

/* Call as the frame of a method or a block begins. */
void hl_effects_of_frame(hl_deep_fiber *fiber, const hl_vm_frame *frame, hl_method_facts facts);

/* Call before a method with this conduct runs. `caller` is the frame that calls a C method, and otherwise NULL. */
void hl_effects_of_method(hl_deep_fiber *fiber, hl_conduct conduct, VALUE receiver, const hl_vm_frame *caller);

/* Call these as the fiber's innermost open frame begins and ends, if it is a repeat. */
void hl_effects_begin_repeat(hl_deep_fiber *fiber);
void hl_effects_end_repeat(hl_deep_fiber *fiber);

#endif
