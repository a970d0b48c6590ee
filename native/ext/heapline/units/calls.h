/* The calls of units that are running. A call is not tied to a fiber: fibers.h says which ones work for it. All of it
 * runs with the GVL. */
#ifndef HL_UNITS_CALLS_H
#define HL_UNITS_CALLS_H

#include "objects/sites.h"
#include "units/hand_over.h"
#include "units/record.h"
#include "units/units.h"

#define HL_UNIT_NAME_BYTES 1024

/* Never used for a second call, and larger for a later one. 0 stands for none. */
typedef uint64_t hl_call_id;

typedef struct {
    hl_call_record record;
    hl_births births;
    hl_fiber_context context; /* its path is 0 if there was no space for one */

    hl_call_id id, parent;
    hl_unit_kind kind;
    bool has_name;
    bool is_from_parent_process; /* it began before this process was forked, and the parent counts it */
    bool allows_pauses;          /* a pause is part of how it is measured, and does not cut it */
    bool began_paused;
    uint32_t pause_changes_before;
    char name[HL_UNIT_NAME_BYTES]; /* until it has its name, a request's is its method and path */
} hl_call;

/* Rises whenever a call begins, ends or changes its group. */
HL_SHARED uint32_t hl_calls_version;

/* NULL once the call has ended. Safe in a hook, as is the next. */
hl_call *hl_call_of(hl_call_id id);

/* The running call that owns a path, or NULL. */
hl_call *hl_call_on_path(uint32_t path);

hl_call_id hl_calls_newest_id(void);

/* `parent` may be NULL. Unless `has_name`, `name` is used only if no better one comes. NULL when out of memory. */
hl_call *hl_call_begin(hl_unit_kind kind, const char *name, bool has_name, const hl_call *parent, uint32_t loaders);

/* Has no effect on a call that has its name. */
void hl_call_name(hl_call *call, const char *name);

/* Closes the call's record and folds it into the totals. Calls within it that are still running go on. */
void hl_call_end(hl_call *call);

/* Call once the object is in the object map. */
static inline void hl_call_count_birth(hl_call *call, VALUE object, uint32_t row) {
    const hl_row *counters = hl_row_at(row);
    bool is_measured = !hl_context_is_loading(counters->context) && !(counters->tag & HL_TAG_UNLISTED);
    call->record.measures[HL_OBJECTS] += is_measured;
    hl_births_add(&call->births, object);
}

/* The path, or the row, that this one will be handed over to if its calls end in the groups that they have now. These
 * are for what cannot be moved afterwards: malloc's figures, and a heap snapshot. Safe in a hook. */
uint32_t hl_calls_expected_path(uint32_t path);
uint32_t hl_calls_expected_row(uint32_t row);

/* The rest acts on all running calls, and is safe in a hook. */

/* Marks them as recorded only in part. */
void hl_calls_cut(void);
void hl_calls_reset(void);
void hl_calls_after_compaction(void);

/* They carry on into a forked child's capture. */
void hl_calls_close_capture(void);
void hl_calls_open_capture(void);

#endif
