/* Copies what it takes to repeat a request, before the app changes its Rack environment. See units/get_reports.h. */
#ifndef HL_PROBES_REQUEST_FIELDS_H
#define HL_PROBES_REQUEST_FIELDS_H

#include "units/calls.h"

/* Does nothing unless an editor has asked for reports, and this is a GET without a body that no other call made. */
void hl_request_fields_keep(hl_call *request, VALUE env);

#endif
