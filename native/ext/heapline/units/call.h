/* What is kept of one running call. calls.h begins and ends them. */
#ifndef HL_UNITS_CALL_H
#define HL_UNITS_CALL_H

#include "objects/sites.h"
#include "units/hand_over.h"
#include "units/record.h"
#include "units/units.h"

#define HL_PATH_BYTES 128

/* Never used for a second call, and larger for a later one. 0 stands for none. */
typedef uint64_t hl_call_id;

typedef struct {
    hl_call_record record;
    hl_births births;
    hl_fiber_context context; /* its path is 0 if there was no space for one */

    hl_call_id id, parent;
    hl_unit_kind kind;
    bool has_name, has_response;
    bool is_not_found;           /* its response is a 404 */
    bool is_from_parent_process; /* it began before the fork that made this process, so the parent counts it */
    bool allows_pauses;          /* pausing is part of how it is measured, and does not mark it as cut */
    bool began_paused;
    bool has_parts;     /* the calls that it runs are interleaved, and end with it */
    VALUE part_subject; /* in such a call, the object that it is for; only compared. Otherwise 0. */
    uint32_t pause_changes_before;
    char name[HL_UNIT_NAME_BYTES]; /* for a request that has no name yet, its method and path */
    char *request_fields;          /* NULL, or what get_reports.h sends of a request. The call owns it. */
    size_t request_fields_bytes;

    hl_peak peak;
    uint64_t started_us; /* on the monotonic clock */
    int64_t resident_bytes_before;
    uint32_t worst_call;      /* the number of its record in worst_calls.h, or HL_NONE */
    char path[HL_PATH_BYTES]; /* empty, unless it is a request whose name does not give its path */
} hl_call;

#endif
