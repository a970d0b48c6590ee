/* The mapped tables of units: what each is called, how they nest, and how large their calls were. The server reads
 * these layouts. All of it is safe in a hook. */
#ifndef HL_UNITS_UNITS_H
#define HL_UNITS_UNITS_H

#include "capture/table.h"

typedef enum { HL_REQUEST, HL_JOB, HL_GRAPHQL, HL_TEST, HL_TASK, HL_CUSTOM, HL_UNIT_KINDS } hl_unit_kind;

typedef struct {
    uint32_t kind, name;
    uint32_t path, line; /* where it is defined; the line is 0 where unknown */
    uint32_t has_run, counts_queries;
    uint64_t definer; /* the address of the class that gave the place, which a reload changes */
    uint64_t calls, first_calls, queries, first_queries, max_objects;
} hl_unit;

/* A unit within the units around it. Nest 0 is outside any. */
typedef struct {
    uint32_t parent;
    uint32_t unit;     /* HL_NONE while the call waits for its name */
    uint32_t is_first; /* for a unit's first call in this process, which warms caches */
    uint32_t room;     /* within a waiting call, the room that holds its figures, from 1; otherwise 0 */
} hl_nest;

HL_SHARED hl_table hl_units, hl_nests;

static inline hl_unit *hl_unit_at(uint32_t number) { return hl_table_at(&hl_units, number); }
static inline const hl_nest *hl_nest_at(uint32_t number) { return hl_table_at(&hl_nests, number); }

void hl_units_close(void);
void hl_units_reset(void);

/* Past a kind's limit, new names share one unit. HL_NONE when there is no space. */
uint32_t hl_unit_number(hl_unit_kind kind, const char *name);

/* The parent's own number when there is no space. */
uint32_t hl_nest_number(hl_nest nest);

/* Adds a call of this many objects to the unit's histogram, or with -1 takes it out again. */
void hl_unit_count_size(uint32_t unit, uint64_t objects, int change);

#endif
