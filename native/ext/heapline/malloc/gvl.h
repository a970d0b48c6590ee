/* Tells from inside malloc, on any thread, whether Ruby may be asked where it is. ruby_thread_has_gvl_p alone is not
 * enough: it is true while a thread starts and ends, and reads freed memory on a thread that Ruby reuses. */
#ifndef HL_MALLOC_GVL_H
#define HL_MALLOC_GVL_H

#include "base/base.h"

/* Call once, with the GVL. False if this Ruby's threads cannot be followed. */
bool hl_gvl_watch(void);

bool hl_gvl_is_held(void);

/* The current stack, or HL_NONE where there is no line to trust. Needs the GVL; not during a GC. */
uint32_t hl_gvl_current_stack(void);

#endif
