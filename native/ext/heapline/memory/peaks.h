/* The peaks that are being followed: of the process, of each running call, and of blocks of the Ruby API. This turns a
 * census into their figures. */
#ifndef HL_MEMORY_PEAKS_H
#define HL_MEMORY_PEAKS_H

#include "memory/sizes.h"
#include "units/worst_calls.h"

/* The peak of one recording of the Ruby API (api/scopes.h). */
typedef struct {
    hl_peak peak;
    int64_t limit_bytes; /* only a peak above this matters */
    size_t holding_count;
    struct {
        uint32_t stack, klass, words;
    } holdings[HL_MOST_HOLDINGS];
} hl_block_peak;

HL_SHARED hl_peak hl_process_peak;

/* By the number of a scope's bit; NULL for a scope whose peak is not followed. `hl_block_peak_bits` has the others. */
HL_SHARED hl_block_peak *hl_block_peaks[32];
HL_SHARED uint32_t hl_block_peak_bits;

/* Starts to follow the peak of the scope with this number. Returns false for want of memory. */
bool hl_block_peak_open(uint32_t number, int64_t limit_bytes);
void hl_block_peak_close(uint32_t number);

typedef struct {
    const hl_heap_sizes *sizes;
    const hl_huge_buffers *dead;
} hl_census_result;

/* Brings every peak up to date. Returns how far the survey raised the highest known peak of the process or of some
 * unit, from 0 for not at all, to 1 for a whole step. Not for use in a hook. */
double hl_peaks_note_census(const hl_census_result *found, int64_t floor_bytes);

/* What the run's objects came to when the rows were last measured. */
int64_t hl_measured_bytes(void);

/* Call when the rows have been measured with no garbage in the heap. Not for use in a hook. */
void hl_peaks_note_measurements(void);

/* The bytes of the call's objects that have died. Safe in a hook. */
int64_t hl_call_freed_bytes(const hl_call *call);

#endif
