/* Notes what a query fetched: its large columns, and whether the same rows were fetched before. */
#ifndef HL_DEEP_FETCHED_ROWS_H
#define HL_DEEP_FETCHED_ROWS_H

#include "deep/known.h"
#include "probes/tracing.h"

/* Call as a method returns whose entry has `columns` and `rows`. */
void hl_fetched_rows_note(const hl_known_method *fetch, const hl_trace *trace);

#endif
