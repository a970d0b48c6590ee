/* What a row's live objects came to when they were last measured. Most rows have none alive by then, so this is kept
 * apart from the rows. The server reads this layout. All of it is safe in a hook. */
#ifndef HL_OBJECTS_MEASUREMENTS_H
#define HL_OBJECTS_MEASUREMENTS_H

#include "capture/table.h"

/* Measurement 0 stays zero, and is that of every row without one of its own. */
#define HL_UNMEASURED 0

typedef struct {
    uint64_t objects, bytes, age_sum;
    uint64_t filled_bytes; /* `bytes` less the unused capacity of buffers */
    /* The totals of dead and live objects at that time. A reader uses them to estimate what has changed since. */
    uint64_t allocated_then, bytes_then;
    /* These two come from surveys of the heap, and so are of other times than the rest. */
    uint64_t peak_bytes; /* what was alive when the process held the most */
    uint64_t code_bytes; /* what only compiled code leads to, as in memory/census.h */
} hl_measurement;

HL_SHARED hl_table hl_measurements;

static inline hl_measurement *hl_measurement_at(uint32_t number) { return hl_table_at(&hl_measurements, number); }

bool hl_measurements_open(hl_table *table);

/* A zeroed measurement, or HL_UNMEASURED if there is no space. */
uint32_t hl_measurement_new(void);

void hl_measurement_release(uint32_t number);

/* Returns the one that now holds the sum of both. The other is released. */
uint32_t hl_measurements_join(uint32_t first, uint32_t second);

#endif
