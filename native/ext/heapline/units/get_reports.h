/* Tells a watching editor of each GET request that was answered, so that it can load the page again to measure a fix.
 * A request has cookies, so it goes through a socket in the run's private folder, and is never written to a file.
 *
 * A report is a list of texts, each ended by a zero byte: the pid, the unit's name, the first digit of the status, the
 * media type, then the names and values from the Rack environment in turns, and last an empty name. */
#ifndef HL_UNITS_GET_REPORTS_H
#define HL_UNITS_GET_REPORTS_H

#include "objects/contexts.h"

/* `fields` holds the names and values. It never waits: a report that cannot be sent at once is lost. */
void hl_get_report_send(const char *unit_name, const hl_call_group *group, char *fields, size_t fields_bytes);

#endif
