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

/* Needs the GVL. `safe_depth` remembers the deepest address at which this fiber's stack was found safe, so that Ruby
 * seldom has to be asked. */
static inline bool hl_stack_is_nearly_full(hl_safe_depth *safe_depth, const void *fiber, const void *here) {
    /* A new fiber can have a dead fiber's address but another stack. So the remembered depth is trusted only if `here`
     * is just above it. */
    if (HL_LIKELY(safe_depth->fiber == fiber && (uintptr_t)here - safe_depth->deepest < HL_SAME_STACK_BYTES))
        return false;
    if (ruby_stack_check()) return true;
    *safe_depth = (hl_safe_depth){fiber, (uintptr_t)here};
    return false;
}

#endif
