/* A log of what the process's resident memory was made of, with one sample for each survey of the heap. The server
 * reads this layout, and works out the parts. Only a capture on disk has one. */
#ifndef HL_MEMORY_ACCOUNT_H
#define HL_MEMORY_ACCOUNT_H

#include "memory/sizes.h"
#include "units/peak.h"

/* All sizes are in bytes. */
typedef struct {
    double time_us;
    double allocated; /* by the program so far: a clock that stands still while it is idle */
    double peak, ceiling;

    /* As in hl_regions. Where the system lists no mappings, only the first two are known, and `has_regions` is 0. */
    double resident, tracker;
    double has_regions, files, jit_code, stacks, arenas, thread_arenas, other, private_pages, tracker_private;

    /* The most so far: of the whole resident set, and then without the tracker. */
    double most_resident, most_program_resident, most_program_private;
    /* The pages that this process once shared with the one that forked it, and has since copied. */
    double copied;

    /* As in hl_malloc_use, and the shares of the tracker and of YJIT in `malloc_used`. */
    double allocator, malloc_used, malloc_free, malloc_mapped, tracker_malloc, jit_malloc;

    double most_arenas; /* MALLOC_ARENA_MAX, or 0 */

    double heap_pages;
    double slots[HL_OBJECT_KINDS], buffers[HL_OBJECT_KINDS], absent[HL_OBJECT_KINDS];
    double check;
} hl_account_sample;

/* The first two samples are overwritten. The others are added ever more rarely, and cover the whole run. */
enum { HL_LATEST_SAMPLE, HL_LARGEST_SAMPLE };

/* It allocates, so call it before the hooks go on. */
void hl_account_prepare(void);

/* These two are safe in a hook. */
void hl_account_open(bool is_forked);
void hl_account_close(void);

/* Takes a sample. Not for use in a hook. */
void hl_account_add(const hl_heap_sizes *sizes, const hl_peak *peak);

/* Corrects the peak in the latest sample. */
void hl_account_note_peak(const hl_peak *peak);

/* Corrects the latest sample, right after which a GC has left `live_bytes` of recorded objects. The survey may have
 * taken more for alive, through stale pointers on the machine's stack. */
void hl_account_note_survivors(int64_t live_bytes);

#endif
