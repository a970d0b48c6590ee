/* Sizes the live objects into their rows' `measured` counters. Not for use in a hook. */
#ifndef HL_TRACKER_MEASURE_H
#define HL_TRACKER_MEASURE_H

#include "base/base.h"

/* It allocates, so call it before the hooks go on. */
void hl_measure_prepare(void);

/* Garbage that has not been collected counts as live. */
void hl_measure(void);

/* Runs a full GC first, even where the program has disabled it. Finalizers may run. */
void hl_collect_and_measure(void);

/* The same, once the program is over. What only stale words on the machine stack kept from the GC, as they do the value
 * of a script's last expression, counts as freed. */
void hl_collect_and_measure_at_end(void);

/* The same figures without a GC, for a process that is leaving without cleaning up. A forked child does that so as
 * not to run its parent's finalizers, flush its buffers or close its connections. */
void hl_measure_as_if_collected(bool is_sure_to_end);

#endif
