/* Names a request that no router has named. */
#ifndef HL_UNITS_REQUEST_NAMES_H
#define HL_UNITS_REQUEST_NAMES_H

#include "base/base.h"

/* Turns "GET /orders/12" into "GET /orders/:id". Safe in a hook. */
void hl_request_name(const char *method_and_path, char *name, size_t size_bytes);

#endif
