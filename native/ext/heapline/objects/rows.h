/* The counters: one row per stack, class, tag and context. */
#ifndef HL_OBJECTS_ROWS_H
#define HL_OBJECTS_ROWS_H

#include "objects/classes.h"
#include "objects/contexts.h"

/* Row 0 counts the objects that got no row of their own because the table was full. */
#define HL_ROW_OVERFLOW 0

/* A tag with this bit marks rows that only the Ruby API asked for. A run's profile leaves them out. */
#define HL_TAG_UNLISTED (1u << 31)

typedef struct {
    uint32_t stack, klass, tag;
    uint32_t context; /* as in contexts.h */
    uint32_t age_max; /* ages are GC runs survived */
    uint64_t allocated, freed, freed_bytes, freed_age_sum;
    /* The measured_ fields describe the objects that were alive when live objects were last measured. */
    uint64_t measured, measured_bytes, measured_age_sum;
    uint64_t measured_filled_bytes; /* measured_bytes less the unused capacity of buffers */
    /* The totals of dead and live objects at that time. A reader uses them to estimate what has changed since. */
    uint64_t allocated_at_measuring, bytes_at_measuring;
} hl_row;

HL_SHARED hl_table hl_rows;

static inline hl_row *hl_row_at(uint32_t number) { return (hl_row *)(void *)hl_rows.records + number; }

bool hl_rows_open(void);
void hl_rows_close(void);

/* The row with this key. If the table is past its limit, it falls back to a row for the current stack's innermost
 * frames, and then to HL_ROW_OVERFLOW. */
uint32_t hl_rows_number(uint32_t stack, uint32_t class_number, uint32_t tag, uint32_t context);

/* The row with the stack, class, tag and context of `key`; HL_NONE if the table is full. */
uint32_t hl_rows_like(const hl_row *key);

static inline void hl_rows_add_live(uint32_t row, int64_t change) {
    hl_row *counters = hl_row_at(row);
    counters->allocated += (uint64_t)change;
    hl_class_at(counters->klass)->live_objects += (uint64_t)change;
}

static inline void hl_rows_count_death(uint32_t row, size_t size_bytes, uint32_t age) {
    hl_row *counters = hl_row_at(row);
    counters->freed++;
    counters->freed_bytes += size_bytes;
    hl_class_at(counters->klass)->live_objects--;
    if (HL_LIKELY(age == 0)) return;
    counters->freed_age_sum += age;
    if (age > counters->age_max) counters->age_max = age;
}

/* The row that differs from this one only in its class. Returns `row` itself if the table is full. */
uint32_t hl_rows_with_class(uint32_t row, uint32_t class_number);

/* Moves the count of one live object, and returns `to`. */
uint32_t hl_rows_move_object(uint32_t from, uint32_t to);

/* Adds a row's counts to `target` and zeroes them. If `target` is HL_NONE they are dropped. The caller must update the
 * row's live objects in the object map. */
void hl_rows_move(uint32_t row, uint32_t target);

void hl_rows_reset(void);

#endif
