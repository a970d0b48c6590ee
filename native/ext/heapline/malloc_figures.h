/* The malloc figures of this process, for the Ruby API. Each function copies under a lock, since any thread may be
 * allocating. They exist while the tracker runs with the preload library, and hl_tracker_reset zeroes them. */
#ifndef HL_MALLOC_FIGURES_H
#define HL_MALLOC_FIGURES_H

#include "base.h"
#include "malloc_blocks.h"

typedef struct {
    uint32_t stack;  /* as in stacks.h; HL_NONE in the row of a native caller */
    uint32_t caller; /* HL_NONE in the row of a Ruby stack */
    uint32_t reason; /* hl_malloc_reason, in malloc_ledger.h */
    uint32_t lifespan_max;
    uint64_t bytes, calls, frees, live_bytes, lifespan_sum;
    /* What was live at the peak, if that still is `peak_seen`. After a higher peak it is `live_bytes`. */
    uint64_t bytes_at_peak, peak_seen;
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

bool hl_malloc_is_tracking(void);

/* Zeros while not tracking. */
hl_malloc_totals hl_malloc_read_totals(void);

/* Both are false past the last one. A row may be empty. */
bool hl_malloc_read_row(uint32_t number, hl_malloc_row *row);
bool hl_malloc_read_caller(uint32_t number, hl_malloc_caller *caller);

/* Visits each live block under the lock, so `visit` must not allocate. */
void hl_malloc_each_block(void (*visit)(const hl_block *block, void *data), void *data);

/* Needs the GVL, and no preload library. */
hl_heap_pages hl_heap_pages_read(void);

#endif
