/* The counters: one row per stack, class, tag and context. */
#ifndef HL_OBJECTS_ROWS_H
#define HL_OBJECTS_ROWS_H

#include "objects/classes.h"
#include "objects/contexts.h"
#include "objects/measurements.h"
#include "stacks/nodes.h"

/* Row 0 counts the objects that got no row of their own because the table was full. */
#define HL_ROW_OVERFLOW 0

/* A tag with this bit marks rows that only the Ruby API asked for. A run's profile leaves them out. */
#define HL_TAG_UNLISTED (1u << 31)

/* A row whose `stack` has this bit holds objects that were born in an earlier volume (units/volumes.h). The other bits
 * are the number of their row in the volume before this one. */
#define HL_STACK_CARRIED (1u << 31)

typedef struct {
    uint32_t stack, klass, tag;
    uint32_t context; /* as in contexts.h */
    uint32_t age_max; /* ages are GC runs survived */
    uint32_t measurement;
    uint64_t allocated, freed, freed_bytes, freed_age_sum;
} hl_row;

HL_SHARED hl_table hl_rows;

/* Of all objects that have died. It only rises. */
HL_SHARED uint64_t hl_rows_freed_bytes;

static inline hl_row *hl_row_at(uint32_t number) { return (hl_row *)(void *)hl_rows.records + number; }

/* HL_NONE if it is in an earlier volume. */
static inline uint32_t hl_row_stack(const hl_row *row) { return row->stack & HL_STACK_CARRIED ? HL_NONE : row->stack; }

bool hl_rows_open(hl_table *table);

/* The row with this key. Past the limit on stacks it falls back to a row for the folded stack, and if the table cannot
 * grow, to HL_ROW_OVERFLOW. */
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
    hl_rows_freed_bytes += size_bytes;
    hl_class_at(counters->klass)->live_objects--;
    if (HL_LIKELY(age == 0)) return;
    counters->freed_age_sum += age;
    if (age > counters->age_max) counters->age_max = age;
}

/* The row's measurement, which is added if need be. NULL if there is no space. */
hl_measurement *hl_rows_own_measurement(uint32_t row);

/* The row that differs from this one only in its class. Returns `row` itself if the table is full. */
uint32_t hl_rows_with_class(uint32_t row, uint32_t class_number);

/* The same for the row that differs only in being work, and not loading. */
uint32_t hl_rows_as_work(uint32_t row);

/* Moves the count of one live object, and returns `to`. */
uint32_t hl_rows_move_object(uint32_t from, uint32_t to);

/* Adds a row's counts to `target` and zeroes them. If `target` is HL_NONE they are dropped. The caller must update the
 * row's live objects in the object map. */
void hl_rows_move(uint32_t row, uint32_t target);

void hl_rows_reset(void);

#endif
