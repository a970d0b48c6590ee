#include "deep/deep.h"

#include <errno.h>

#include "capture/counting.h"
#include "deep/birth_order.h"
#include "deep/call_history.h"
#include "deep/effects.h"
#include "deep/fetched_rows.h"
#include "deep/own_calls.h"
#include "probes/reads.h"
#include "stacks/leaf_lines.h"
#include "stacks/stacks.h"
#include "tracker/hooks.h"
#include "tracker/session.h"

static hl_trace trace_of(const hl_vm_trace_arg *arg, VALUE result) {
    return (hl_trace){.vm_context = arg->context, .frame = arg->top, .self = arg->self, .result = result};
}

static void close_innermost(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg, VALUE result) {
    const hl_open_frame *opened = &fiber->frames[fiber->frame_count - 1];
    if (opened->is_own_call) hl_own_call_end(fiber, result);
    if (opened->fetch && result != Qundef) {
        const hl_trace trace = trace_of(arg, result);
        hl_fetched_rows_note(opened->fetch, &trace);
    }
    fiber->is_in_bookkeeping = opened->was_in_bookkeeping;
    fiber->frame_count--;
}

/* Frames grow downwards. One that is open at a lower address is gone without an event, as after a stack overflow. */
static void close_frames_below(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg, const hl_vm_frame *frame) {
    while (fiber->frame_count > 0 && fiber->frames[fiber->frame_count - 1].frame < frame)
        close_innermost(fiber, arg, Qundef);
}

static void note_method(hl_deep_fiber *fiber, hl_conduct conduct, VALUE receiver, const hl_vm_frame *caller) {
    bool is_change = conduct == HL_CHANGES_RECEIVER && !RB_SPECIAL_CONST_P(receiver);
    if (is_change && !fiber->is_in_bookkeeping) hl_history_note_change(fiber->vm_context, receiver);
    hl_effects_of_method(fiber, conduct, receiver, caller);
}

static void enter_known_method(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg, const hl_known_method *known) {
    const hl_trace trace = trace_of(arg, Qnil);
    if (known->when && !hl_holds(known->when, &(hl_reading){.trace = &trace})) return;
    note_method(fiber, known->conduct, arg->self, NULL);
    if (known->conduct != HL_BOOKKEEPING) return;
    hl_open_frame *opened = hl_open_frame_push(fiber, arg->top);
    if (!opened) return;
    if (known->rows) opened->fetch = known;
    fiber->is_in_bookkeeping = true;
}

static void on_call(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg) {
    close_frames_below(fiber, arg, arg->top + 1);
    const hl_method_facts facts = hl_facts_of_code(arg->top->iseq, (rb_trace_arg_t *)arg);
    if (facts.is_own && hl_open_frame_push(fiber, arg->top)) {
        fiber->is_in_bookkeeping = false;
        hl_own_call_begin(fiber);
    } else if (facts.known_plus_one) {
        enter_known_method(fiber, arg, hl_known_method_of(facts));
    }
    hl_effects_of_frame(fiber, arg->top, facts);
}

static void on_block(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg) {
    if (!fiber->checked && !fiber->is_in_bookkeeping) return;
    const hl_method_facts facts = hl_facts_of_code(arg->top->iseq, NULL);
    hl_open_frame *opened = facts.is_own && fiber->is_in_bookkeeping ? hl_open_frame_push(fiber, arg->top) : NULL;
    if (opened) {
        opened->is_block = true;
        fiber->is_in_bookkeeping = false;
    }
    hl_effects_of_frame(fiber, arg->top, facts);
}

/* A method from `define_method` has the events of a block within those of a method, all in one frame. */
static void on_return(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg, bool is_block) {
    close_frames_below(fiber, arg, arg->top);
    const hl_open_frame *opened = fiber->frame_count > 0 ? &fiber->frames[fiber->frame_count - 1] : NULL;
    if (!opened || opened->frame != arg->top || opened->is_block != is_block) return;
    close_innermost(fiber, arg, hl_vm_is_unwinding(arg->top, arg->object) ? Qundef : arg->object);
}

/* Code that begins without an event may set any variable. That is evaluated text, and in older Rubies a `rescue`. */
static void note_unseen_code(hl_deep_fiber *fiber) {
    fiber->has_compiled_code = false;
    if (!fiber->is_in_bookkeeping) hl_effects_note(fiber, HL_CANNOT_TELL, 0);
}

static void handle(hl_deep_fiber *fiber, const hl_vm_trace_arg *arg) {
    if (HL_UNLIKELY(fiber->has_compiled_code)) note_unseen_code(fiber);
    switch (arg->event) {
    case RUBY_EVENT_C_CALL: {
        /* Ruby leaves out the method's name where the frame has it, as for a method of its own that only poses as C. */
        if (!arg->method) rb_tracearg_method_id((rb_trace_arg_t *)arg);
        hl_conduct conduct = hl_conduct_of_c_method(arg);
        if (conduct != HL_HARMLESS) note_method(fiber, conduct, arg->self, arg->top);
        break;
    }
    case RUBY_EVENT_CALL:
        on_call(fiber, arg);
        break;
    case RUBY_EVENT_B_CALL:
        on_block(fiber, arg);
        break;
    case RUBY_EVENT_RETURN:
    case RUBY_EVENT_B_RETURN:
        on_return(fiber, arg, arg->event == RUBY_EVENT_B_RETURN);
        break;
    case RUBY_EVENT_RAISE:
        if (!HL_RESCUE_EVENT) note_unseen_code(fiber);
        break;
    case HL_RESCUE_EVENT:
        hl_effects_of_frame(fiber, arg->top, hl_facts_of_code(arg->top->iseq, NULL));
        break;
    default:
        /* A thread or a fiber that has no frames yet is new. */
        if (arg->top >= hl_vm_dummy_frame(arg->context)) hl_deep_fiber_restart(fiber);
    }
}

static void on_event(VALUE data, rb_trace_arg_t *public_arg) {
    (void)data;
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)public_arg;
    if (HL_UNLIKELY(hl_counting_flags) && !hl_session_is_ready()) return;
    const int saved_errno = errno;
    hl_deep_fiber *fiber = hl_deep_fiber_at(arg->context);
    if (fiber && (fiber->frame_count > 0 || !hl_counting_is_paused())) handle(fiber, arg);
    errno = saved_errno;
}

static bool is_own_object(const rb_trace_arg_t *arg, VALUE object) {
    return RB_BUILTIN_TYPE(object) == T_STRING && hl_is_storing_at_literal(((const hl_vm_trace_arg *)arg)->top);
}

static void note_birth(const hl_vm_context *vm_context, VALUE object, bool is_loading) {
    hl_birth_order_add(object);
    hl_deep_fiber *fiber = hl_deep_fiber_at(vm_context);
    if (!fiber) return;
    fiber->objects += !is_loading;
    fiber->has_compiled_code |= hl_vm_is_imemo(object, HL_IMEMO_ISEQ);
}

static void note_death(VALUE object) {
    hl_birth_order_remove(object);
    hl_method_facts_note_death(object);
}

static void note_compaction(void) {
    hl_birth_order_forget();
    hl_method_facts_forget();
    hl_history_note_compaction();
}

/* The interpreter has shortcuts for these methods, which fire no event. It gives one up when the method's visibility
 * changes, and changing that back leaves no other trace. */
static void remove_shortcuts(void) {
    const struct {
        VALUE klass;
        const char *name;
    } methods[] = {{rb_cArray, "<<"}, {rb_cArray, "[]="}, {rb_cHash, "[]="}, {rb_cString, "<<"}};
    const VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    for (size_t i = 0; i < HL_COUNT_OF(methods); i++) {
        const VALUE name = RB_ID2SYM(rb_intern(methods[i].name));
        rb_funcall(methods[i].klass, rb_intern("private"), 1, name);
        rb_funcall(methods[i].klass, rb_intern("public"), 1, name);
    }
    ruby_verbose = verbose;
}

static VALUE start(VALUE unused) {
    static const hl_follower follower = {is_own_object, note_birth, note_death, note_compaction};
    hl_bytecode_writes_learn();
    hl_open_frames_prepare();
    remove_shortcuts();
    hl_hooks_follower = &follower;
    hl_add_hook(on_event, RUBY_EVENT_CALL | RUBY_EVENT_RETURN | RUBY_EVENT_B_CALL | RUBY_EVENT_B_RETURN |
                              RUBY_EVENT_C_CALL | RUBY_EVENT_RAISE | HL_RESCUE_EVENT | RUBY_EVENT_THREAD_BEGIN |
                              RUBY_EVENT_FIBER_SWITCH);
    hl_leaf_lines_learn();
    return unused;
}

void hl_deep_start(void) {
    if (hl_stacks_can_read_frames()) {
        hl_uncounted(start, Qnil);
    } else {
        hl_capture_note(HL_PROBLEM_NOT_DEEP);
    }
}
