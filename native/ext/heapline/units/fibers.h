/* Which call each fiber works for, and which line led to its work. A fiber is known by the VM's context for it.
 *
 * A new thread or fiber works for the call in which its Thread or Fiber object was made. After that, a probe can change
 * the fiber's work for as long as one method runs. Such a stretch is a span, and spans nest. */
#ifndef HL_UNITS_FIBERS_H
#define HL_UNITS_FIBERS_H

#include "base/vm_frames.h"
#include "units/calls.h"

typedef struct {
    hl_call_id call;
    uint32_t origin; /* as in objects/contexts.h, or HL_NONE */
} hl_work;

static const hl_work HL_NO_WORK = {.origin = HL_NONE};

typedef struct {
    const void *frame; /* whose return ends the span; NULL if it lasts as long as the span around it */
    hl_work before;    /* what the fiber goes back to */
    hl_call_id ends;   /* the call that ends with the span, if any */
    VALUE subject;     /* the job or test that it runs. It is compared, and never followed. */
    /* Set in the span of a server's method that serves one request: the newest call from before it, plus one. */
    hl_call_id serves_after;
    bool is_exiting; /* `exit` or a signal has raised its exception in it */
} hl_span;

typedef struct {
    /* These two follow from `work`, and are up to date in a fiber that hl_fiber_at has returned. */
    hl_call *call;
    hl_fiber_context context;

    hl_work work;
    hl_span *spans; /* the outermost first */
    size_t span_count, span_capacity;
    VALUE queue; /* the one from which it took the work that it has outside any span. It is only compared. */
    struct {
        uint32_t path, calls_version;
    } expected;
} hl_fiber;

/* The last answer of hl_fiber_at, which stands until a call begins or ends. */
typedef struct {
    const hl_vm_context *vm_context;
    hl_fiber *fiber;
    uint32_t calls_version;
} hl_last_fiber;

HL_SHARED hl_last_fiber hl_fibers_last;

hl_fiber *hl_fibers_look_up(const hl_vm_context *vm_context);

/* All fibers that have never had a call or an origin share one, which must not be changed. Safe in a hook. */
static inline hl_fiber *hl_fiber_at(const hl_vm_context *vm_context) {
    const hl_last_fiber *last = &hl_fibers_last;
    bool is_known = vm_context == last->vm_context && last->calls_version == hl_calls_version;
    return HL_LIKELY(is_known) ? last->fiber : hl_fibers_look_up(vm_context);
}

/* Like hl_fiber_at, but the fiber may be changed. NULL when out of memory. */
hl_fiber *hl_fiber_to_change(const hl_vm_context *vm_context);

/* Starts to follow new threads and fibers. Not for use in a hook. */
void hl_fibers_watch(void);

/* Finds out, from any event, how to tell the current fiber outside one. */
void hl_fibers_learn(const rb_trace_arg_t *arg);

/* NULL until that is known. */
const hl_vm_context *hl_fibers_current(void);

/* The running call that made an object, or NULL. */
hl_call *hl_call_that_made(VALUE object);

/* That call, and the place at which the object was made. */
hl_work hl_work_that_made(VALUE object);

void hl_fiber_set_work(hl_fiber *fiber, hl_work work);

/* The span is good until the fiber's next one begins. NULL when out of memory. */
hl_span *hl_fiber_begin_span(hl_fiber *fiber, const void *frame, hl_work work);

/* Begins a call and a span that ends it. An independent call is no part of a call that another fiber began. */
hl_span *hl_fiber_begin_call(const hl_vm_context *vm_context, const void *frame, hl_unit_kind kind, const char *name,
                             bool has_name, bool is_independent);

/* Whether the fiber's call began in one of its own spans, and was not handed to it by another fiber. */
bool hl_fiber_runs_own_call(const hl_fiber *fiber);

/* The innermost span that this frame's return ends, or NULL. */
hl_span *hl_fiber_span_of(const hl_fiber *fiber, const void *frame);

/* Ends a span and those within it. `result` is the frame's, which is nil when an exception passes. */
void hl_fiber_end_span(hl_fiber *fiber, const hl_span *span, VALUE result);

/* Ends the spans of a frame that returns. */
void hl_fiber_leave_frame(const hl_vm_context *vm_context, const void *frame, VALUE result);

/* As hl_calls_expected_path. Safe in a hook, as is the next. */
uint32_t hl_fiber_expected_path(hl_fiber *fiber);

/* Call when the capture closes, since origins are numbers in its tables. */
void hl_fibers_forget_origins(void);

#endif
