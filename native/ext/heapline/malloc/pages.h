/* Keeps the cost of Ruby's heap pages from being charged to the line that happened to need a new one. Ruby maps a page
 * itself, so pages are counted from GC.stat, but it gets each page's descriptor from calloc. Everything here needs the
 * GVL. */
#ifndef HL_MALLOC_PAGES_H
#define HL_MALLOC_PAGES_H

#include "base/preload_interface.h"
#include "malloc/records.h"

/* Reads the page counts from GC.stat. It works without the preload library. */
hl_heap_pages hl_heap_pages_read(void);

/* Brings the ledger's page counts up to date. Call hl_heap_pages_read once beforehand, outside a hook. */
void hl_pages_count(void);

/* Returns whether a call to the allocator is for a heap page. Call it before each call that Ruby itself makes, even one
 * that is not counted. */
bool hl_pages_check_call(const hl_malloc_call *call);

/* Call it after each such call, with the result. */
void hl_pages_note_result(const hl_malloc_call *call, void *block);

#endif
