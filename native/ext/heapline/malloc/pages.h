/* Keeps Ruby's heap pages off the line that happened to need one. Ruby maps a page itself, so it is counted from
 * GC.stat, but it takes the page's descriptor from calloc. Everything here needs the GVL. */
#ifndef HL_MALLOC_PAGES_H
#define HL_MALLOC_PAGES_H

#include "base/preload_interface.h"
#include "malloc/records.h"

/* Needs no preload library. */
hl_heap_pages hl_heap_pages_read(void);

/* Brings the ledger's page counts up to date. Call hl_heap_pages_read once beforehand, outside a hook. */
void hl_pages_count(void);

/* Show it each call that Ruby itself makes, counted or not. Whether that call is for a heap page. */
bool hl_pages_check_call(const hl_malloc_call *call);

/* Show it the result of each such call. */
void hl_pages_note_result(const hl_malloc_call *call, void *block);

#endif
