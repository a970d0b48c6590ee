/* Measures one run of a probe's method, for the actions at its return. */
#ifndef HL_PROBES_MEASURING_H
#define HL_PROBES_MEASURING_H

#include "probes/tracing.h"

void hl_measuring_begin(const hl_trace *trace);

/* The microseconds or the objects since then, as an Integer. Nil if this run of the method is not being measured. */
VALUE hl_measured(const hl_trace *trace, bool is_time);

#endif
