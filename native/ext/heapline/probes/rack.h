/* Follows Rack's protocol. A request lasts from the outermost app's `call` until its body is closed. */
#ifndef HL_PROBES_RACK_H
#define HL_PROBES_RACK_H

#include "probes/tracing.h"

/* For the `call` method of an app. */
HL_SHARED const hl_tracer hl_rack_app_tracer;

void hl_rack_watch_app(VALUE app);

/* For a server's method that calls an app and closes its body. A request that begins within it lasts until it
 * returns. */
void hl_rack_serve(const hl_trace *trace);

/* Charges the traced method to the request that has this body, if there is one. With `ends_request`, the request ends
 * when the method returns. */
void hl_rack_read_body(const hl_trace *trace, VALUE body, bool ends_request);

#endif
