#include "units/fibers.h"

#include "base/own_memory.h"
#include "base/word_map.h"
#include "capture/counting.h"
#include "objects/object_map.h"
#include "stacks/phase.h"
#include "units/bodies.h"
#include "units/cpu_time.h"

#define THREAD_WORDS_TO_SEARCH 16
#define RECENT_CONTEXTS 256

static hl_fiber idle_fiber = {.work = {.origin = HL_NONE, .field = HL_NONE}};
hl_last_fiber hl_fibers_last = {.fiber = &idle_fiber};

/* Ruby does not announce the end of a fiber. An entry stays until a new fiber has the same address. */
static hl_word_map fibers;
static int context_word = -1;

static const hl_vm_context *const *thread_words(void) { return RTYPEDDATA_DATA(rb_thread_current()); }

void hl_fibers_learn(const rb_trace_arg_t *arg) {
    for (int i = 0; context_word < 0 && i < THREAD_WORDS_TO_SEARCH; i++) {
        if (thread_words()[i] == ((const hl_vm_trace_arg *)arg)->context) context_word = i;
    }
}

const hl_vm_context *hl_fibers_current(void) { return context_word < 0 ? NULL : thread_words()[context_word]; }

static hl_fiber *find(const hl_vm_context *vm_context) {
    const uint64_t *found = vm_context ? hl_word_map_find(&fibers, (uintptr_t)vm_context) : NULL;
    return found ? (hl_fiber *)(uintptr_t)*found : &idle_fiber;
}

/* A fiber enters the same few fields again and again. Giving each the same context id keeps the sites' rows cached. */
static hl_fiber_context context_after(hl_fiber_context outer, hl_work work) {
    static struct {
        uint32_t outer_id;
        hl_fiber_context context;
    } recent[RECENT_CONTEXTS];
    const uint32_t path = hl_path_after(outer.path, (hl_path_step){HL_NO_CALL, work.origin, work.field});
    __typeof__(*recent) *known = &recent[path % RECENT_CONTEXTS];
    if (outer.id == 0 || known->outer_id != outer.id || known->context.path != path) {
        known->outer_id = outer.id;
        known->context = hl_sites_new_context(path, outer.loaders);
    }
    return known->context;
}

static void take_up_work(hl_fiber *fiber, hl_work work) {
    fiber->call = hl_call_of(work.call);
    fiber->work = (hl_work){fiber->call ? work.call : 0, work.origin, work.field};
    fiber->context = fiber->call ? fiber->call->context : (hl_fiber_context){0};
    if (work.origin != HL_NONE || work.field != HL_NONE) fiber->context = context_after(fiber->context, work);
    fiber->expected.path = HL_NONE;
}

void hl_fiber_set_work(hl_fiber *fiber, hl_work work) {
    take_up_work(fiber, work);
    hl_cpu_time_turn_to(fiber->work.call);
}

hl_fiber *hl_fibers_look_up(const hl_vm_context *vm_context) {
    hl_fiber *fiber = find(vm_context);
    bool has_lost_call = fiber->call && fiber->call->id != fiber->work.call;
    /* Closing a capture clears each fiber's path, so in a forked child it must be looked up again. */
    bool has_lost_path = fiber->call && fiber->context.path == 0;
    if (has_lost_call || has_lost_path) take_up_work(fiber, fiber->work);
    hl_fibers_last = (hl_last_fiber){vm_context, fiber, hl_calls_version};
    return fiber;
}

hl_fiber *hl_fiber_to_change(const hl_vm_context *vm_context) {
    hl_fiber *fiber = hl_fiber_at(vm_context);
    if (fiber != &idle_fiber) return fiber;
    if (!(fiber = hl_allocate(sizeof *fiber)) || !hl_word_map_put(&fibers, (uintptr_t)vm_context, (uintptr_t)fiber)) {
        hl_release(fiber);
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return NULL;
    }
    take_up_work(fiber, HL_NO_WORK);
    return hl_fibers_look_up(vm_context);
}

hl_call *hl_call_that_made(VALUE object) {
    uint32_t row = hl_objects_row_of(object);
    return row == HL_NONE ? NULL : hl_call_on_path(hl_context_path(hl_row_at(row)->context));
}

hl_work hl_work_within_which_was_made(VALUE object) {
    uint32_t number = hl_objects_row_of(object);
    if (number == HL_NONE || number == HL_ROW_OVERFLOW) return HL_NO_WORK;
    uint32_t path = hl_context_path(hl_row_at(number)->context);
    const hl_call *call = hl_call_on_path(path);
    return call ? (hl_work){call->id, HL_NONE, hl_path_field(path)} : HL_NO_WORK;
}

hl_work hl_work_that_made(VALUE object) {
    uint32_t number = hl_objects_row_of(object);
    if (number == HL_NONE || number == HL_ROW_OVERFLOW) return HL_NO_WORK;
    const hl_row *row = hl_row_at(number);
    hl_work work = hl_work_within_which_was_made(object);
    work.origin = hl_origin_number(hl_row_stack(row), hl_path_origin(hl_context_path(row->context)));
    return work;
}

hl_span *hl_fiber_begin_span(hl_fiber *fiber, const void *frame, hl_work work) {
    if (!hl_ensure_capacity(&fiber->spans, &fiber->span_capacity, fiber->span_count + 1, sizeof(hl_span))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return NULL;
    }
    hl_span *span = &fiber->spans[fiber->span_count++];
    *span = (hl_span){.frame = frame, .before = fiber->work};
    hl_fiber_set_work(fiber, work);
    return span;
}

bool hl_fiber_runs_own_call(const hl_fiber *fiber) {
    for (size_t i = 0; fiber->call && i < fiber->span_count; i++) {
        if (fiber->spans[i].ends == fiber->work.call) return true;
    }
    return false;
}

hl_span *hl_fiber_begin_call(const hl_vm_context *vm_context, const void *frame, hl_unit_kind kind, const char *name,
                             bool has_name, bool is_independent) {
    hl_fiber *fiber = hl_fiber_to_change(vm_context);
    if (!fiber) return NULL;
    bool is_apart = is_independent && !hl_fiber_runs_own_call(fiber);
    uint32_t loaders = hl_stack_loaders(hl_stack_of(vm_context));
    hl_call *call = hl_call_begin(kind, name, has_name, is_apart ? NULL : fiber->call, loaders);
    if (!call) return NULL;
    /* The line that started a server or a worker is not the cause of the requests and jobs that come to it. */
    uint32_t origin = is_independent || kind == HL_REQUEST ? HL_NONE : fiber->work.origin;
    hl_span *span = hl_fiber_begin_span(fiber, frame, (hl_work){call->id, origin, HL_NONE});
    if (span) {
        span->ends = call->id;
    } else {
        hl_call_end(call);
    }
    return span;
}

hl_span *hl_fiber_span_of(const hl_fiber *fiber, const void *frame) {
    for (size_t i = fiber->span_count; i > 0; i--) {
        if (fiber->spans[i - 1].frame == frame) return &fiber->spans[i - 1];
    }
    return NULL;
}

static void end_innermost_span(hl_fiber *fiber, bool is_cut) {
    const hl_span *span = &fiber->spans[--fiber->span_count];
    hl_call *call = hl_call_of(span->ends);
    if (call) {
        hl_cpu_time_turn_to(0);
        call->record.group.is_cut |= is_cut && !call->is_from_parent_process;
        hl_call_end(call);
    }
    hl_fiber_set_work(fiber, span->before);
}

/* Inner spans are normally over by now, but a stack overflow can skip the events that would have ended them. */
void hl_fiber_end_span(hl_fiber *fiber, const hl_span *span, bool is_unwinding) {
    while (fiber->span_count > (size_t)(span - fiber->spans)) {
        const hl_span *last = &fiber->spans[fiber->span_count - 1];
        hl_call *call = hl_call_of(last->ends);
        if (call && is_unwinding && last->has_raised) call->record.group.outcome = HL_FAILED;
        end_innermost_span(fiber, is_unwinding && last->is_exiting);
    }
}

void hl_fiber_leave_frame(const hl_vm_context *vm_context, const void *frame, bool is_unwinding) {
    hl_fiber *fiber = hl_fiber_at(vm_context);
    for (const hl_span *span; (span = hl_fiber_span_of(fiber, frame));) hl_fiber_end_span(fiber, span, is_unwinding);
}

/* Clears the entry of a dead fiber whose address a new one has taken. Calls that it left open end as cut short. */
static void forget_dead_fiber(hl_fiber *fiber) {
    while (fiber->span_count > 0) end_innermost_span(fiber, true);
    fiber->queue = 0;
}

static bool has_frames(const hl_vm_trace_arg *arg) {
    VALUE frame;
    int line;
    return HL_KNOWN_LAYOUT ? arg->top < hl_vm_dummy_frame(arg->context) : rb_profile_frames(0, 1, &frame, &line) > 0;
}

static void on_start_or_switch(VALUE data, rb_trace_arg_t *public_arg) {
    (void)data;
    if (hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) return;
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)public_arg;
    bool is_thread = arg->event == RUBY_EVENT_THREAD_BEGIN;
    if (!is_thread && has_frames(arg)) {
        hl_cpu_time_turn_to(find(arg->context)->work.call);
        return;
    }
    VALUE object = is_thread ? rb_thread_current() : rb_fiber_current();
    hl_fiber *fiber = hl_fiber_to_change(arg->context);
    if (!fiber) return;
    forget_dead_fiber(fiber);
    hl_bodies_end_for_fiber(arg->context);
    hl_fiber_set_work(fiber, hl_work_that_made(object));
}

static void on_thread_end(VALUE data, rb_trace_arg_t *arg) {
    (void)data, (void)arg;
    hl_cpu_time_turn_to(0);
}

static void on_raise(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    if (hl_counting_flags & HL_IS_CLOSED) return;
    hl_fiber *fiber = find(((const hl_vm_trace_arg *)arg)->context);
    if (fiber->span_count == 0) return;
    VALUE error = rb_tracearg_raised_exception(arg);
    bool is_exit = rb_obj_is_kind_of(error, rb_eSystemExit) || rb_obj_is_kind_of(error, rb_eSignal);
    for (size_t i = 0; i < fiber->span_count; i++) {
        fiber->spans[i].is_exiting |= is_exit;
        fiber->spans[i].has_raised |= !is_exit;
    }
}

void hl_fibers_watch(void) {
    hl_add_hook(on_start_or_switch, RUBY_EVENT_FIBER_SWITCH | RUBY_EVENT_THREAD_BEGIN);
    hl_add_hook(on_thread_end, RUBY_EVENT_THREAD_END);
    hl_add_hook(on_raise, RUBY_EVENT_RAISE);
}

uint32_t hl_fiber_expected_path(hl_fiber *fiber) {
    if (!fiber->call) return fiber->context.path;
    if (fiber->expected.path == HL_NONE || fiber->expected.calls_version != hl_calls_version) {
        fiber->expected.path = hl_calls_expected_path(fiber->context.path);
        fiber->expected.calls_version = hl_calls_version;
    }
    return fiber->expected.path;
}

uint32_t hl_stack_of_work(const hl_vm_context *vm_context) {
    if (hl_counting_is_paused()) return HL_STACK_FULL;
    uint32_t stack = hl_stack_of(vm_context);
    return hl_stack_loaders(stack) > hl_fiber_at(vm_context)->context.loaders ? HL_STACK_FULL : stack;
}

void hl_fibers_forget_origins(void) {
    for (size_t i = 0; i < fibers.capacity; i++) {
        if (fibers.entries[i].key == 0) continue;
        hl_fiber *fiber = (hl_fiber *)(uintptr_t)fibers.entries[i].value;
        for (size_t span = 0; span < fiber->span_count; span++)
            fiber->spans[span].before = hl_work_for(fiber->spans[span].before.call);
        fiber->work = hl_work_for(fiber->work.call);
        fiber->context = (hl_fiber_context){0};
    }
}
