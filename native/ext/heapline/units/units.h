/* What each unit is called and where it is defined. The server reads this layout. All of it is safe in a hook. */
#ifndef HL_UNITS_UNITS_H
#define HL_UNITS_UNITS_H

#include "capture/lookup.h"
#include "units/peak.h"

#define HL_UNIT_NAME_BYTES 1024

typedef enum { HL_REQUEST, HL_JOB, HL_GRAPHQL, HL_TEST, HL_TASK, HL_CUSTOM, HL_UNIT_KINDS } hl_unit_kind;

typedef struct {
    uint32_t kind, name;
    uint32_t path, line; /* where it is defined; the line is 0 where unknown */
    uint64_t definer;    /* the address of the class or block that gave the location; a reload changes it */
    uint32_t has_run;
    uint32_t last_format, last_status; /* of its last call that ended */
    hl_peak_history peaks[2];          /* of its warm calls, and of its cold ones */
} hl_unit;

HL_SHARED hl_table hl_units;

static inline hl_unit *hl_unit_at(uint32_t number) { return hl_table_at(&hl_units, number); }

void hl_units_close(void);

/* The number of a unit, which is added if need be. Past a kind's limit, new names share one unit, such as "(other
 * jobs)". HL_NONE if a table is full. */
uint32_t hl_unit_number(hl_unit_kind kind, const char *name);

#endif
