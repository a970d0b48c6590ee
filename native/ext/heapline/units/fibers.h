/* Tracks which call each fiber works for, and which line led to that work. A fiber is identified by its VM context.
 *
 * A new thread or fiber works for the call in which its Thread or Fiber object was made. After that, a probe can change
 * the fiber's work for as long as one method runs. Such a period is called a span, and spans can be nested. */
#ifndef HL_UNITS_FIBERS_H
#define HL_UNITS_FIBERS_H

#include "base/vm_frames.h"
#include "units/calls.h"

typedef struct {
    hl_call_id call;
    uint32_t origin, field; /* as in objects/contexts.h, or HL_NONE */
} hl_work;

static const hl_work HL_NO_WORK = {.origin = HL_NONE, .field = HL_NONE};

static inline hl_work hl_work_for(hl_call_id call) { return (hl_work){call, HL_NONE, HL_NONE}; }

typedef struct {
    const void *frame; /* the frame whose return ends the span; NULL if it ends with the enclosing span */
    hl_work before;    /* the work that the fiber returns to when the span ends */
    hl_call_id ends;   /* the call that ends with the span, if any */
    VALUE subject;     /* the job or test that the span runs; only compared, never dereferenced */
    /* Set only in the span of a server's method that serves one request. It is the newest call id at the start of the
     * span, plus one, so calls with a lower id began outside it. */
    hl_call_id serves_after;
    uint64_t started_us, objects_before; /* set only where a probe measures the method */
    bool has_raised;                     /* an exception was raised in it, which may have been rescued */
    bool is_exiting;                     /* `exit` or a signal has raised an exception during the span */
} hl_span;

typedef struct {
    /* These two are derived from `work`. They are up to date in a fiber that hl_fiber_at has just returned. */
    hl_call *call;
    hl_fiber_context context;

    hl_work work;
    hl_span *spans; /* the outermost first */
    size_t span_count, span_capacity;
    VALUE queue; /* the Queue that gave it the work it has outside any span; only compared */
    struct {
        uint32_t path, calls_version;
    } expected;
} hl_fiber;

/* Caches the last result of hl_fiber_at, which is valid until hl_calls_version changes. */
typedef struct {
    const hl_vm_context *vm_context;
    hl_fiber *fiber;
    uint32_t calls_version;
} hl_last_fiber;

HL_SHARED hl_last_fiber hl_fibers_last;

hl_fiber *hl_fibers_look_up(const hl_vm_context *vm_context);

/* The state of a fiber. All fibers that have never had a call or an origin share one struct, so do not change the
 * result; use hl_fiber_to_change for that. Safe in a hook. */
static inline hl_fiber *hl_fiber_at(const hl_vm_context *vm_context) {
    const hl_last_fiber *last = &hl_fibers_last;
    bool is_known = vm_context == last->vm_context && last->calls_version == hl_calls_version;
    return HL_LIKELY(is_known) ? last->fiber : hl_fibers_look_up(vm_context);
}

/* Like hl_fiber_at, but the fiber may be changed. NULL when out of memory. */
hl_fiber *hl_fiber_to_change(const hl_vm_context *vm_context);

/* Starts to follow new threads and fibers. Not for use in a hook. */
void hl_fibers_watch(void);

/* Uses any event to find the word of Ruby's thread struct that points at the current fiber's context. */
void hl_fibers_learn(const rb_trace_arg_t *arg);

/* The current fiber's context, or NULL until hl_fibers_learn has succeeded. */
const hl_vm_context *hl_fibers_current(void);

/* The running call that made an object, or NULL. */
hl_call *hl_call_that_made(VALUE object);

/* The running call that made an object, with the object's field, and its stack as the origin. */
hl_work hl_work_that_made(VALUE object);

/* The running call that made an object, with the object's field and no origin. */
hl_work hl_work_within_which_was_made(VALUE object);

/* For the current fiber, and not in a hook. */
void hl_fiber_set_work(hl_fiber *fiber, hl_work work);

/* Begins a span. The pointer is valid until the fiber's next span begins. NULL when out of memory. */
hl_span *hl_fiber_begin_span(hl_fiber *fiber, const void *frame, hl_work work);

/* Begins a call, and a span with which it ends. If `is_independent`, the call is not made part of a call that this
 * fiber has inherited from another. */
hl_span *hl_fiber_begin_call(const hl_vm_context *vm_context, const void *frame, hl_unit_kind kind, const char *name,
                             bool has_name, bool is_independent);

/* Whether the fiber's call began in one of its own spans, and was not handed to it by another fiber. */
bool hl_fiber_runs_own_call(const hl_fiber *fiber);

/* The innermost span that this frame's return ends, or NULL. */
hl_span *hl_fiber_span_of(const hl_fiber *fiber, const void *frame);

/* Ends a span and those within it. `is_unwinding` if the frame did not return, as when an exception passes. */
void hl_fiber_end_span(hl_fiber *fiber, const hl_span *span, bool is_unwinding);

/* Ends the spans of a frame that returns. */
void hl_fiber_leave_frame(const hl_vm_context *vm_context, const void *frame, bool is_unwinding);

/* hl_calls_expected_path for the fiber's path, cached. This and the next function are safe in a hook. */
uint32_t hl_fiber_expected_path(hl_fiber *fiber);

/* The fiber's stack, or HL_STACK_FULL if recording is paused or code is being loaded. Not for use in a hook. */
uint32_t hl_stack_of_work(const hl_vm_context *vm_context);

/* Call when the capture closes, since origins and fields are numbers in its tables. */
void hl_fibers_forget_origins(void);

#endif
