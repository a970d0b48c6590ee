#include "probes/actions.h"

#include <stdlib.h>

#include "capture/counting.h"
#include "capture/names.h"
#include "probes/counts.h"
#include "probes/measuring.h"
#include "probes/rack.h"
#include "probes/reflection.h"
#include "probes/request_path.h"
#include "probes/response.h"
#include "probes/status.h"
#include "probes/writing.h"
#include "stacks/frames.h"
#include "stacks/phase.h"
#include "tracker/session.h"
#include "tracker/uncaught.h"
#include "units/fibers.h"

static VALUE location_of(hl_read *place, VALUE definer, hl_reading *reading) {
    if (place->step == HL_BLOCK_PLACE) return hl_source_location(definer);
    hl_value second = hl_evaluate(place->operands[1], reading);
    if (place->step == HL_PLACE) return rb_assoc_new(definer, second.object);
    ID method = place->operands[1]->step == HL_LITERAL ? hl_id_of_literal(second.text) : hl_id_of(second.object);
    return hl_source_location(hl_instance_method(definer, method));
}

static void place_unit(hl_call_id id, hl_read *place, hl_reading *reading) {
    VALUE definer = place ? hl_evaluate(place->operands[0], reading).object : Qnil;
    const hl_call *call = hl_call_of(id);
    if (NIL_P(definer) || !call || call->record.group.unit == HL_NONE || !hl_reading_may_act(reading)) return;
    if (hl_unit_at(call->record.group.unit)->definer == definer) return;
    hl_unit_at(call->record.group.unit)->definer = definer;

    VALUE location = location_of(place, definer, reading);
    if (!RB_TYPE_P(location, T_ARRAY) || !RB_FIXNUM_P(rb_ary_entry(location, 1))) return;
    if (!hl_reading_may_act(reading) || !hl_call_of(id) || call->record.group.unit == HL_NONE) return;
    uint32_t path = hl_name_of_string(rb_ary_entry(location, 0));
    if (path == HL_NONE) return;
    hl_unit *unit = hl_unit_at(call->record.group.unit);
    unit->path = path;
    unit->line = (uint32_t)RB_FIX2LONG(rb_ary_entry(location, 1));
}

static const char *read_name(const hl_action *action, hl_reading *reading, char *name) {
    hl_writer writer = {.bytes = name, .capacity = HL_UNIT_NAME_BYTES};
    hl_write_joined(&writer, action->name, reading);
    return hl_finish_name(&writer);
}

static void begin_call(const hl_action *action, VALUE subject, hl_reading *reading) {
    const hl_trace *trace = reading->trace;
    const hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    /* Begin no second call if an enclosing probed method has already begun one for the same job or test. */
    if (RTEST(subject) && fiber->span_count > 0 && fiber->spans[fiber->span_count - 1].subject == subject) return;
    char name[HL_UNIT_NAME_BYTES];
    read_name(action, reading, name);
    if (!hl_reading_may_act(reading)) return;
    hl_span *span = hl_fiber_begin_call(trace->vm_context, trace->frame, action->kind, name,
                                        !action->is_name_provisional, action->kind == HL_JOB);
    if (!span) return;
    span->subject = subject;
    hl_call_of(span->ends)->has_parts = action->has_parts;
    hl_call_of(span->ends)->allows_pauses = action->kind == HL_TEST && getenv("HEAPLINE_TEST_BODY");
    place_unit(span->ends, action->place, reading);
}

static void name_call(const hl_action *action, hl_reading *reading) {
    const hl_call *call = hl_call_of_kind(hl_fiber_at(reading->trace->vm_context)->call, action->kind);
    if (!call || call->has_name) return;
    const hl_call_id id = call->id;
    char name[HL_UNIT_NAME_BYTES];
    read_name(action, reading, name);
    if (!hl_reading_may_act(reading) || !hl_call_of(id)) return;
    hl_call_name(hl_call_of(id), name);
    place_unit(id, action->place, reading);
}

static void set_outcome(const hl_action *action, const hl_trace *trace, hl_outcome outcome) {
    hl_call *call = hl_call_of_kind(hl_fiber_at(trace->vm_context)->call, action->kind);
    if (call) call->record.group.outcome = outcome;
}

static bool is_raising(const hl_trace *trace) {
    const hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    return trace->is_unwinding && fiber->span_count > 0 && fiber->spans[fiber->span_count - 1].has_raised;
}

static void work_for(const hl_trace *trace, hl_work work) {
    hl_fiber *fiber = hl_fiber_to_change(trace->vm_context);
    if (fiber && !hl_fiber_runs_own_call(fiber)) hl_fiber_begin_span(fiber, trace->frame, work);
}

/* If a thread pops an item that a running call made, it works for that call until it pops another from the same queue.
 * This is skipped for the main thread and for a thread inside a span, which are more likely collecting results. */
static void take_from_queue(const hl_trace *trace, VALUE item) {
    const hl_fiber *known = hl_fiber_at(trace->vm_context);
    if (known->span_count > 0 || rb_thread_current() == rb_thread_main()) return;
    const hl_call *maker = hl_call_that_made(item);
    bool is_own_queue = known->queue == trace->self;
    if (!is_own_queue && (!maker || maker == known->call)) return;
    hl_fiber *fiber = hl_fiber_to_change(trace->vm_context);
    if (!fiber) return;
    fiber->queue = trace->self;
    hl_fiber_set_work(fiber, maker ? hl_work_that_made(item) : HL_NO_WORK);
}

static void begin_part(const hl_action *action, VALUE subject, hl_reading *reading) {
    char name[HL_UNIT_NAME_BYTES];
    read_name(action, reading, name);
    hl_call *whole = hl_reading_may_act(reading) ? hl_fiber_at(reading->trace->vm_context)->call : NULL;
    if (!whole || !whole->has_parts || !RTEST(subject) || hl_call_part_for(whole, subject)) return;
    hl_call *part = hl_call_begin(action->kind, name, true, whole, whole->context.loaders);
    if (part) part->part_subject = subject;
}

/* The fiber keeps its origin. */
static void turn_to(const hl_trace *trace, hl_call_id call, uint32_t field) {
    hl_fiber *fiber = hl_fiber_to_change(trace->vm_context);
    if (fiber && call != 0) hl_fiber_begin_span(fiber, trace->frame, (hl_work){call, fiber->work.origin, field});
}

static void work_for_part(const hl_trace *trace, VALUE subject) {
    const hl_call *part = hl_call_part_for(hl_fiber_at(trace->vm_context)->call, subject);
    if (part) turn_to(trace, part->id, HL_NONE);
}

static void resume_work(const hl_trace *trace, VALUE subject) {
    const hl_work work = hl_work_within_which_was_made(subject);
    turn_to(trace, work.call, work.field);
}

static void enter_field(const hl_action *action, hl_reading *reading) {
    char name[HL_UNIT_NAME_BYTES];
    read_name(action, reading, name);
    if (hl_reading_may_act(reading) && !hl_counting_is_paused())
        turn_to(reading->trace, hl_fiber_at(reading->trace->vm_context)->work.call, hl_name_of_text(name));
}

static void act(const hl_action *action, hl_reading *reading) {
    const hl_trace *trace = reading->trace;
    if (action->when && !hl_holds(action->when, reading)) return;
    VALUE subject = hl_evaluate(action->subject, reading).object;
    if (!hl_reading_may_act(reading)) return;
    switch (action->verb) {
    case HL_BEGIN_CALL:
        begin_call(action, subject, reading);
        break;
    case HL_BEGIN_PART:
        begin_part(action, subject, reading);
        break;
    case HL_NAME_CALL:
        name_call(action, reading);
        break;
    case HL_NOTE_PATH:
        hl_request_path_note(hl_call_of_kind(hl_fiber_at(trace->vm_context)->call, HL_REQUEST), subject);
        break;
    case HL_NOTE_RESPONSE:
        hl_response_note(hl_call_of_kind(hl_fiber_at(trace->vm_context)->call, HL_REQUEST), subject);
        break;
    case HL_FAIL_CALL:
        set_outcome(action, trace, HL_FAILED);
        break;
    case HL_SKIP_CALL:
        set_outcome(action, trace, HL_SKIPPED);
        break;
    case HL_FAIL_CALL_ON_RAISE:
        if (is_raising(trace)) set_outcome(action, trace, HL_FAILED);
        break;
    case HL_WORK_FOR:
        work_for(trace, hl_work_that_made(subject));
        break;
    case HL_WORK_APART:
        work_for(trace, HL_NO_WORK);
        break;
    case HL_WORK_FOR_PART:
        work_for_part(trace, subject);
        break;
    case HL_RESUME_WORK:
        resume_work(trace, subject);
        break;
    case HL_ENTER_FIELD:
        enter_field(action, reading);
        break;
    case HL_MEASURE:
        hl_measuring_begin(trace);
        break;
    case HL_TAKE_FROM_QUEUE:
        take_from_queue(trace, subject);
        break;
    case HL_SERVE_REQUEST:
        hl_rack_serve(trace);
        break;
    case HL_WATCH_APP:
        hl_rack_watch_app(subject);
        break;
    case HL_READ_BODY:
    case HL_CLOSE_BODY:
        hl_rack_read_body(trace, subject, action->verb == HL_CLOSE_BODY);
        break;
    case HL_COUNT_QUERY:
        hl_count_for_call(trace, HL_QUERIES, 1);
        break;
    case HL_COUNT_CACHED_QUERY:
        hl_count_for_call(trace, HL_CACHED_QUERIES, 1);
        break;
    case HL_ADD_QUERY_TIME:
        if (RB_FIXNUM_P(subject)) hl_count_for_call(trace, HL_QUERY_US, (uint64_t)RB_FIX2LONG(subject));
        break;
    case HL_COUNT_EVENT:
    case HL_DESCRIBE_CODE:
        hl_count_event(action, subject, reading);
        break;
    case HL_FLAG_CLASS:
        hl_flag_class(subject);
        break;
    case HL_NOTE_ADDED_LINE:
        hl_frames_note_added_line(subject);
        break;
    case HL_EXPLAIN_FAILURE: {
        char name[HL_UNIT_NAME_BYTES];
        hl_uncaught_write_test_failure(subject, action->name ? read_name(action, reading, name) : "");
        break;
    }
    }
}

static bool begins_span(hl_verb verb) {
    return verb == HL_BEGIN_CALL || verb == HL_WORK_FOR || verb == HL_WORK_APART || verb == HL_SERVE_REQUEST ||
           verb == HL_READ_BODY || verb == HL_CLOSE_BODY || verb == HL_WORK_FOR_PART || verb == HL_RESUME_WORK ||
           verb == HL_ENTER_FIELD || verb == HL_MEASURE;
}

static void run(const hl_trace *trace, const void *data) {
    const hl_probe *probe = data;
    hl_reading reading = {.trace = trace, .item = Qnil, .item_value = Qnil};
    bool has_span = false;
    for (const hl_action *action = probe->actions; action < probe->actions + probe->action_count; action++) {
        has_span |= begins_span(action->verb);
        if (action->is_at_return != trace->is_return || hl_status_of(probe) == HL_PROBE_FAILED) continue;
        act(action, &reading);
        if (reading.has_failed) hl_status_set(probe, HL_PROBE_FAILED);
    }
    if (has_span && trace->is_return && hl_session_is_ready()) {
        hl_fiber_leave_frame(trace->vm_context, trace->frame, trace->is_unwinding);
    }
}

hl_tracer hl_tracer_for(const hl_probe *probe) {
    hl_tracer tracer = {.run = run, .data = probe};
    for (const hl_action *action = probe->actions; action < probe->actions + probe->action_count; action++) {
        tracer.at_call |= !action->is_at_return;
        tracer.at_return |= action->is_at_return || begins_span(action->verb);
    }
    return tracer;
}
