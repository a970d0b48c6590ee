/* The records of the malloc tables. The server reads these layouts. */
#ifndef HL_MALLOC_RECORDS_H
#define HL_MALLOC_RECORDS_H

#include "base/base.h"

typedef struct {
    uint32_t stack;  /* as in stacks.h; HL_NONE in the row of a native caller */
    uint32_t caller; /* HL_NONE in the row of a Ruby stack */
    uint32_t reason; /* hl_malloc_reason, in ledger.h */
    uint32_t lifespan_max;
    uint64_t bytes, calls, frees, live_bytes, lifespan_sum;
    /* `bytes_at_peak` is what the row held when the process's peak was `peak_seen`. If the peak has risen since, the
     * row has not changed after it, so its share of the peak is `live_bytes`. */
    uint64_t bytes_at_peak, peak_seen;
    uint32_t context; /* as in objects/contexts.h */
} hl_malloc_row;

typedef struct {
    uint64_t file_offset, file_bytes;
    char path[496]; /* of the library or executable; empty where unknown */
} hl_malloc_caller;

/* Since the process started, from GC.stat. */
typedef struct {
    uint64_t allocated, freed, page_bytes;
} hl_heap_pages;

typedef struct {
    uint64_t allocated_bytes, freed_bytes, peak_bytes;
} hl_malloc_totals;

#endif
