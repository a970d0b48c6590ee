/* Makes the path by which a single request is shown, such as "GET /projects/:id/issues.pdf". */
#ifndef HL_PROBES_REQUEST_PATH_H
#define HL_PROBES_REQUEST_PATH_H

#include "units/calls.h"

/* `parameters` is the Hash of what the router took from the path. Those parts are left out, as is anything but a plain
 * word. Call it before the request is named. `request` may be NULL. */
void hl_request_path_note(hl_call *request, VALUE parameters);

#endif
