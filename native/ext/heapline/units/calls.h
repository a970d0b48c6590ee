/* The calls of units that are going on, and what each has allocated. All of it runs with the GVL. */
#ifndef HL_UNITS_CALLS_H
#define HL_UNITS_CALLS_H

#include "base/word_map.h"
#include "objects/rows.h"
#include "stacks/phase.h"
#include "units/fibers.h"
#include "units/units.h"

#define HL_UNIT_NAME_BYTES 1024

/* In place of a kind: the part of a server or a test client that takes a request to the app, and closes its body. */
#define HL_CARRIER HL_UNIT_KINDS

typedef struct {
    /* What the hook reads. */
    uint32_t setting;
    uint32_t room;             /* as in hl_nest */
    uint64_t objects, queries; /* of work; those of a call within it are added when that ends */

    uint64_t ticket, parent; /* tickets; its own is 0 once it has ended */
    const hl_vm_context *fiber;
    const void *token; /* what ends it, such as the frame that began it */
    VALUE subject;     /* compared, and never followed */
    uint32_t kind, unit, nest, loaders;
    bool is_waiting, is_named_by_path, is_first, is_counted, is_recorded;
    bool is_continued; /* it began in the process that this one was forked from */
    uint64_t recorded_objects, recorded_queries;
    hl_word_map events;
    char name[HL_UNIT_NAME_BYTES];
} hl_call;

HL_SHARED uint32_t hl_calls_open;
HL_SHARED hl_call *hl_calls_last_found;

/* NULL for a ticket that is no longer good. */
hl_call *hl_call_of(uint64_t ticket);

/* The innermost call of a fiber, or NULL. Safe in a hook. */
static inline hl_call *hl_call_in(const hl_vm_context *fiber) {
    if (hl_calls_open == 0) return NULL;
    if (HL_UNLIKELY(fiber != hl_fibers_last_asked)) {
        hl_calls_last_found = hl_call_of(hl_fibers_ticket(fiber));
        hl_fibers_last_asked = fiber;
    }
    return hl_calls_last_found;
}

void hl_call_note_waiting_birth(hl_call *call, VALUE object, bool is_loading);

/* Call once the object is in the map. */
static inline void hl_call_count_birth(hl_call *call, VALUE object, VALUE klass, uint32_t row) {
    const hl_row *counters = hl_row_at(row);
    bool is_loading = hl_context_is_loading(counters->context);
    call->objects += !is_loading && !(counters->tag & HL_TAG_UNLISTED);
    if (HL_UNLIKELY(klass == rb_cThread || klass == hl_fiber_class)) hl_fibers_bequeath(object, call->ticket);
    if (HL_UNLIKELY(call->room != 0)) hl_call_note_waiting_birth(call, object, is_loading);
}

/* Makes a call the fiber's innermost. Give it its name, and then call `hl_call_begin`. NULL when out of memory. */
hl_call *hl_call_push(const hl_vm_context *fiber, const void *token, uint32_t kind);

/* With `may_wait`, the name is only for want of a better one. */
void hl_call_begin(hl_call *call, bool may_wait);

/* Ends the wait, under the name that the call has now. Safe in a hook. */
void hl_call_settle_name(hl_call *call);

/* Records the figures so far, and makes the call's parent the fiber's innermost. */
void hl_call_pop(hl_call *call);

/* Makes a popped call the innermost of its fiber again. */
void hl_call_resume(hl_call *call, const void *token);

/* Lets go of a popped call. */
void hl_call_discard(hl_call *call);

/* The setting for a row that cannot move once the name is known. */
uint32_t hl_calls_lasting_setting(const hl_vm_context *fiber);

void hl_calls_count_queries(void);

/* The calls that are going on carry on into a forked child's capture, and past a reset. */
void hl_calls_close_capture(void);
void hl_calls_open_capture(void);
void hl_calls_reset(void);

#endif
