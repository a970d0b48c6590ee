/* The malloc counters: one row per Ruby stack or native caller. The server reads these layouts.
 * One lock guards them all. These functions allocate while they hold it, so the calling thread must not be observed. */
#ifndef HL_MALLOC_LEDGER_H
#define HL_MALLOC_LEDGER_H

#include "base/preload_interface.h"
#include "malloc/blocks.h"
#include "malloc/records.h"

typedef enum {
    HL_MALLOC_TRACKING,
    HL_MALLOC_NOT_PRELOADED,
    HL_MALLOC_BYPASSED, /* another malloc comes before the library's */
    HL_MALLOC_UNSUPPORTED,
    HL_MALLOC_NO_SPACE,
} hl_malloc_status;

/* Whether a block is charged to a Ruby line, or else why it is charged to a native caller. */
typedef enum {
    HL_AT_RUBY_LINE,
    HL_WITHOUT_GVL,
    HL_IN_GC,
    HL_IN_LOADER,
    HL_NO_RUBY_LINE,
    HL_FOR_HEAP_PAGE,
} hl_malloc_reason;

typedef struct {
    uint64_t status; /* hl_malloc_status */
    hl_malloc_totals totals;
    hl_heap_pages heap_pages;
    hl_malloc_tally startup;
} hl_malloc_summary;

/* The Ruby stack or the native caller that a block is charged to. */
typedef struct {
    hl_malloc_reason reason;
    uint32_t stack, path, loaders; /* for HL_AT_RUBY_LINE; the last two as in hl_fiber_context */
    uintptr_t caller;              /* for the other reasons */
} hl_malloc_place;

/* A block that realloc may be about to free. */
typedef struct {
    hl_block block;
    uint32_t epoch;
} hl_held_block;

/* Writes the summary. True if the status is HL_MALLOC_TRACKING and counting has begun. */
bool hl_ledger_open(hl_malloc_status status, hl_malloc_tally startup);
void hl_ledger_close(void);
void hl_ledger_reset(void);

/* Call in a forked child. It stops counting into the parent's files, and is safe even if another thread held the
 * lock. */
void hl_ledger_after_fork(void);

/* If `may_count` is not NULL, the block counts only if it returns true. It is called under the lock, so the capture
 * cannot close meanwhile. */
void hl_ledger_count_allocation(const hl_malloc_place *place, void *block, size_t size_bytes, bool (*may_count)(void));
void hl_ledger_count_free(void *block);

/* Call these around realloc. As soon as realloc frees a block, another thread may be given its address. So the first
 * takes the block out of the map, and the second counts it as freed or puts it back. */
hl_held_block hl_ledger_begin_realloc(void *block);
void hl_ledger_end_realloc(hl_held_block held, bool was_freed);

/* Moves the counts of a recently allocated block to another place. */
void hl_ledger_correct(void *block, const hl_malloc_place *place);

void hl_ledger_set_heap_pages(hl_heap_pages pages);

bool hl_ledger_is_open(void);

/* The functions below copy figures out under the lock, for the Ruby API. */

/* Zeros while not tracking. */
hl_malloc_totals hl_malloc_read_totals(void);

/* Both return false if `number` is past the last record. A row may be empty. */
bool hl_malloc_read_row(uint32_t number, hl_malloc_row *row);
bool hl_malloc_read_caller(uint32_t number, hl_malloc_caller *caller);

/* Visits each live block under the lock, so `visit` must not allocate. */
void hl_malloc_each_block(void (*visit)(const hl_block *block, void *data), void *data);

#endif
