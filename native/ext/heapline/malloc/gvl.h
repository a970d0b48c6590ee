/* Tells from inside malloc, on any thread, whether this thread holds the GVL and so may read its Ruby stack.
 * ruby_thread_has_gvl_p alone is not enough: it is true while a thread starts and ends, and it reads freed memory on a
 * native thread that Ruby reuses. */
#ifndef HL_MALLOC_GVL_H
#define HL_MALLOC_GVL_H

#include "base/base.h"

/* Call once, with the GVL. False if this Ruby's threads cannot be followed. */
bool hl_gvl_watch(void);

bool hl_gvl_is_held(void);

/* The current stack, or HL_NONE if there is no frame or its line is unreliable. Needs the GVL. Not for use during a
 * GC. */
uint32_t hl_gvl_current_stack(void);

#endif
