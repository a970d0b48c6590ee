/* The actions of probes that count something. Loading code is left out, and so is a pause. */
#ifndef HL_PROBES_COUNTS_H
#define HL_PROBES_COUNTS_H

#include "probes/reads.h"
#include "units/record.h"

/* Adds to a figure of the call that the fiber works for. */
void hl_count_for_call(const hl_trace *trace, hl_measure_kind measure, uint64_t amount);

/* Carries out HL_COUNT_EVENT, and HL_DESCRIBE_CODE, which counts during loading and a pause too. */
void hl_count_event(const hl_action *action, VALUE subject, hl_reading *reading);

#endif
