/* The running calls of units. A unit is a kind of work, such as a route, a job or a test, and a call is one run of it.
 * A call is not tied to a fiber: fibers.h says which fibers work for it. All of it runs with the GVL. */
#ifndef HL_UNITS_CALLS_H
#define HL_UNITS_CALLS_H

#include "units/call.h"

/* Rises whenever a call begins, ends or changes its group. */
HL_SHARED uint32_t hl_calls_version;

/* The call with this id, or NULL once it has ended. This and hl_call_on_path are safe in a hook. */
hl_call *hl_call_of(hl_call_id id);

/* The running call that owns a path, or NULL. */
hl_call *hl_call_on_path(uint32_t path);

/* `call` if it is of this kind, or else the innermost call around it that is. NULL if there is none. */
hl_call *hl_call_of_kind(hl_call *call, hl_unit_kind kind);

hl_call_id hl_calls_newest_id(void);

bool hl_calls_are_running(void);

/* Goes through the running calls: the first is after NULL, and NULL is after the last. Safe in a hook. */
hl_call *hl_calls_next(const hl_call *call);

/* What the unit's earlier calls have shown, of those as warm as this one seems to be. Safe in a hook. */
hl_peak_history hl_call_history(const hl_call *call);

/* If set, this is called just before a call begins, with the one around it or NULL, and just before one ends. */
HL_SHARED void (*hl_calls_at_edge)(hl_call *running, bool is_ending);

/* Begins a call, or returns NULL when out of memory. `parent` may be NULL. If `has_name` is false, `name` is a
 * fallback, used only if hl_call_name is never called. */
hl_call *hl_call_begin(hl_unit_kind kind, const char *name, bool has_name, const hl_call *parent, uint32_t loaders);

/* Names a call. It has no effect on one that has a name already. */
void hl_call_name(hl_call *call, const char *name);

/* The part for this object of `call`, or of the call that `call` is a part of. NULL if there is none. */
hl_call *hl_call_part_for(hl_call *call, VALUE subject);

/* Closes the call's record and folds it into the totals. Its parts end too. Other calls within it go on. */
void hl_call_end(hl_call *call);

/* Call once the object is in the object map. */
static inline void hl_call_count_birth(hl_call *call, VALUE object, uint32_t row) {
    const hl_row *counters = hl_row_at(row);
    bool is_measured = !hl_context_is_loading(counters->context) && !(counters->tag & HL_TAG_UNLISTED);
    call->record.measures[HL_OBJECTS] += is_measured;
    hl_births_add(&call->births, object);
}

/* Predicts the path or the row that this one will be handed over to, assuming that its running calls keep their current
 * groups. This is for data that cannot be moved later: the malloc figures and heap snapshots. Safe in a hook. */
uint32_t hl_calls_expected_path(uint32_t path);
uint32_t hl_calls_expected_row(uint32_t row);

/* The functions below act on all running calls, and are safe in a hook. */

/* Marks them as recorded only in part. */
void hl_calls_cut(void);
void hl_calls_reset(void);
void hl_calls_after_compaction(void);

/* Running calls outlast a capture, so that they continue in the capture of a forked child. */
void hl_calls_close_capture(void);
void hl_calls_open_capture(void);

#endif
