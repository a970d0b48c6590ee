/* Measures the live objects, and stores the sums as the measurements of their rows. Not for use in a hook. */
#ifndef HL_TRACKER_MEASURE_H
#define HL_TRACKER_MEASURE_H

#include "base/base.h"

/* It allocates, so call it before the hooks go on. */
void hl_measure_prepare(void);

/* Measures without a GC, so garbage that has not been collected counts as live. */
void hl_measure(void);

/* Runs a full GC first, even where the program has disabled it. Finalizers may run. */
void hl_collect_and_measure(void);

/* The same, for when the program is over. Objects that survive only through stale words on the machine stack, such as
 * the value of a script's last expression, count as freed. */
void hl_collect_and_measure_at_end(void);

/* Gives the same figures without running a GC, for exit! and exec. A forked child uses those so as not to run its
 * parent's finalizers, flush its buffers or close its connections, and a GC could do all of that. */
void hl_measure_as_if_collected(bool is_sure_to_end);

#endif
