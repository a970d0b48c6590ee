/* Tells when the machine stack is nearly full. Ruby turns an overflow into an exception, which would jump out of a hook
 * past Ruby's own clean-up, or out of the malloc observer with its lock held. */
#ifndef HL_BASE_MACHINE_STACK_H
#define HL_BASE_MACHINE_STACK_H

#include "base/base.h"

#define HL_SAME_STACK_BYTES (32u << 10)

typedef struct {
    const void *fiber;
    uintptr_t deepest;
} hl_safe_depth;

/* Needs the GVL. `room` remembers how deep this fiber was known to be safe, so that Ruby is seldom asked. */
static inline bool hl_stack_is_nearly_full(hl_safe_depth *safe_depth, const void *fiber, const void *here) {
    /* A fiber at a dead one's address has another stack, which shows as a leap. */
    if (HL_LIKELY(safe_depth->fiber == fiber && (uintptr_t)here - safe_depth->deepest < HL_SAME_STACK_BYTES))
        return false;
    if (ruby_stack_check()) return true;
    *safe_depth = (hl_safe_depth){fiber, (uintptr_t)here};
    return false;
}

#endif
