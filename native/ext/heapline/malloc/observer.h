/* Observes the preload library, and chooses whom each C allocation is charged to. Until hl_malloc_prepare, and
 * without the library, these do nothing. They need the GVL. */
#ifndef HL_MALLOC_OBSERVER_H
#define HL_MALLOC_OBSERVER_H

#include "base/base.h"

/* Call before the first capture opens. Not for use in a hook. `on_control_change` is called, with the GVL and outside a
 * GC, before a call is counted while the control file has news. */
void hl_malloc_prepare(void (*on_control_change)(void));

/* Open after the stacks, and close before them. */
void hl_malloc_open(void);
void hl_malloc_close(void);
void hl_malloc_reset(void);

/* Brings the counts of heap pages up to date. */
void hl_malloc_measure(void);

/* Bracket a call for which libc allocates on the tracker's behalf. What the tracker asks for itself never counts. */
void hl_malloc_suspend(void);
void hl_malloc_resume(void);

#endif
