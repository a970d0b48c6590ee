/* What a probe does when its method is called, and when that returns. */
#ifndef HL_PROBES_ACTIONS_H
#define HL_PROBES_ACTIONS_H

#include "probes/probe.h"
#include "probes/tracing.h"

hl_tracer hl_tracer_for(const hl_probe *probe);

#endif
