/* Reads a request's outcome and format from its Rack response. */
#ifndef HL_PROBES_RESPONSE_H
#define HL_PROBES_RESPONSE_H

#include "units/calls.h"

/* A status of 500 or more makes the call a failure. Otherwise the first response that is noted counts, so that
 * middleware which turns an action's 200 into a 304 does not make it another kind of call. */
void hl_response_note(hl_call *request, VALUE response);

#endif
