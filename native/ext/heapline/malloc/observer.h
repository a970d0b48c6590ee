/* Receives each C allocation from the preload library, and chooses the stack or caller that it is charged to. These
 * functions need the GVL. They do nothing before hl_malloc_prepare, and count nothing without the library. */
#ifndef HL_MALLOC_OBSERVER_H
#define HL_MALLOC_OBSERVER_H

#include "base/base.h"

/* Call before the first capture opens. Not for use in a hook. If the control file has changed, `on_control_change` is
 * called before the next allocation is counted, with the GVL and outside a GC. */
void hl_malloc_prepare(void (*on_control_change)(void));

/* Call hl_malloc_open after hl_stacks_open, and hl_malloc_close before hl_stacks_close. */
void hl_malloc_open(void);
void hl_malloc_close(void);
void hl_malloc_reset(void);

/* Brings the counts of heap pages up to date. */
void hl_malloc_measure(void);

/* Call these around a call in which libc or Ruby allocates for the tracker. The tracker's direct calls to malloc are
 * never counted, and do not need them. */
void hl_malloc_suspend(void);
void hl_malloc_resume(void);

#endif
