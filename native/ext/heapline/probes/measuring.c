#include "probes/measuring.h"

#include "base/clock.h"
#include "objects/missed.h"
#include "units/fibers.h"

/* Outside a call there is only the count of the whole process. */
static uint64_t objects_so_far(const hl_fiber *fiber) {
    return fiber->call ? fiber->call->record.measures[HL_OBJECTS] : hl_seen_objects;
}

void hl_measuring_begin(const hl_trace *trace) {
    hl_fiber *fiber = hl_fiber_to_change(trace->vm_context);
    hl_span *span = fiber ? hl_fiber_begin_span(fiber, trace->frame, fiber->work) : NULL;
    if (!span) return;
    span->objects_before = objects_so_far(fiber);
    span->started_us = hl_clock_us(CLOCK_MONOTONIC);
}

VALUE hl_measured(const hl_trace *trace, bool is_time) {
    const hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    const hl_span *span = hl_fiber_span_of(fiber, trace->frame);
    if (!span || span->started_us == 0) return Qnil;
    const uint64_t before = is_time ? span->started_us : span->objects_before;
    const uint64_t now = is_time ? hl_clock_us(CLOCK_MONOTONIC) : objects_so_far(fiber);
    /* A reset takes a call's objects back to zero. */
    return now >= before ? RB_LONG2FIX((long)(now - before)) : Qnil;
}
