#include "api/unit_methods.h"

#include <string.h>

#include "capture/attention.h"
#include "capture/names.h"
#include "objects/object_map.h"
#include "stacks/own_stacks.h"
#include "stacks/stacks.h"
#include "tracker/session.h"
#include "units/calls.h"
#include "units/events.h"
#include "units/waiting.h"

/* By fiber, the request whose app has returned and whose body is not closed yet. */
static hl_word_map parked;

static const hl_vm_trace_arg *event_of(VALUE point) {
    return (const hl_vm_trace_arg *)rb_tracearg_from_tracepoint(point);
}

static hl_call *innermost(void) { return hl_session_is_ready() ? hl_call_in(hl_fibers_current()) : NULL; }

/* Joins Strings and Symbols, so that a name costs no object. One that is too long is cut between characters. */
static void spell(hl_call *call, int count, const VALUE *parts) {
    size_t length = 0;
    for (int i = 0; i < count; i++) {
        VALUE part = RB_SYMBOL_P(parts[i]) ? rb_sym2str(parts[i]) : parts[i];
        if (!RB_TYPE_P(part, T_STRING)) continue;
        const char *bytes = RSTRING_PTR(part);
        size_t size = (size_t)RSTRING_LEN(part), room = sizeof call->name - 1 - length;
        if (size > room) {
            for (size = room; size > 0 && (bytes[size] & 0xc0) == 0x80;) size--;
        }
        memcpy(call->name + length, bytes, size);
        length += size;
    }
    call->name[length] = '\0';
}

static hl_call *begun_by(const hl_vm_context *fiber, const void *token) {
    hl_call *call = hl_call_in(fiber);
    while (call && call->fiber == fiber && call->token != token) call = hl_call_of(call->parent);
    return call && call->fiber == fiber ? call : NULL;
}

static void end(hl_call *call) {
    hl_call_pop(call);
    hl_call_discard(call);
}

/* A stack overflow can skip the event that would have ended one. */
static void end_those_within(const hl_call *call) {
    for (hl_call *inner; (inner = hl_call_in(call->fiber)) && inner != call;) end(inner);
}

static void end_at(const hl_vm_context *fiber, const void *token) {
    hl_call *call = hl_session_is_ready() ? begun_by(fiber, token) : NULL;
    if (!call) return;
    end_those_within(call);
    end(call);
}

/* begin_call(trace, kind, subject, may_wait, *name). The traced method's return ends it. A method that only wraps
 * another for the same subject begins no second call, and gives false. */
static VALUE begin_call(int argc, VALUE *argv, VALUE self) {
    (void)self;
    rb_check_arity(argc, 4, UNLIMITED_ARGUMENTS);
    const hl_vm_trace_arg *event = event_of(argv[0]);
    uint32_t kind = NUM2UINT(argv[1]);
    const hl_call *outer = innermost();
    if (kind > HL_CARRIER || (outer && RTEST(argv[2]) && outer->subject == argv[2])) return Qfalse;
    hl_call *call = hl_session_is_ready() ? hl_call_push(event->context, event->top, kind) : NULL;
    if (!call) return Qfalse;
    call->subject = argv[2];
    call->is_named_by_path = kind == HL_REQUEST;
    spell(call, argc - 4, argv + 4);
    hl_call_begin(call, RTEST(argv[3]));
    return Qtrue;
}

static VALUE end_call(VALUE self, VALUE point) {
    end_at(event_of(point)->context, event_of(point)->top);
    return self;
}

/* name_call(kind, *name) names the innermost call of a kind, unless it has its name. */
static VALUE name_call(int argc, VALUE *argv, VALUE self) {
    (void)self;
    rb_check_arity(argc, 2, UNLIMITED_ARGUMENTS);
    uint32_t kind = NUM2UINT(argv[0]);
    hl_call *call = innermost();
    while (call && call->kind != kind) call = hl_call_of(call->parent);
    if (!call || !call->is_waiting) return Qfalse;
    call->is_named_by_path = false;
    spell(call, argc - 1, argv + 1);
    hl_call_settle_name(call);
    return Qtrue;
}

/* Asks the block for a source location, unless this class has given the innermost unit of the kind its place. */
static VALUE place_unit(VALUE self, VALUE kind, VALUE definer) {
    hl_call *call = innermost();
    while (call && call->kind != NUM2UINT(kind)) call = hl_call_of(call->parent);
    if (!call || call->unit == HL_NONE || hl_unit_at(call->unit)->definer == definer) return self;
    hl_unit_at(call->unit)->definer = definer;
    uint64_t ticket = call->ticket;
    VALUE location = rb_yield_values(0);
    if (!RB_TYPE_P(location, T_ARRAY) || !RB_FIXNUM_P(rb_ary_entry(location, 1))) return self;
    uint32_t line = (uint32_t)FIX2LONG(rb_ary_entry(location, 1));
    if (!hl_session_is_ready() || !hl_call_of(ticket) || call->unit == HL_NONE) return self;
    uint32_t path = hl_name_of_string(rb_ary_entry(location, 0));
    if (path == HL_NONE) return self;
    hl_unit_at(call->unit)->path = path;
    hl_unit_at(call->unit)->line = line;
    return self;
}

/* Whether a Rack app that is called now is only a part of a request that has begun. */
static VALUE in_request(VALUE self) {
    (void)self;
    hl_call *call = innermost();
    /* The last request, which a carrier was keeping open. */
    if (call && call->kind == HL_REQUEST && !call->token && call->fiber == hl_fibers_current()) end(call);
    for (call = innermost(); call && call->kind != HL_CARRIER; call = hl_call_of(call->parent)) {
        if (call->kind == HL_REQUEST) return Qtrue;
    }
    return Qfalse;
}

static void discard_parked(const hl_vm_context *fiber) {
    uint64_t ticket;
    if (hl_word_map_take(&parked, (uintptr_t)fiber, &ticket) && hl_call_of(ticket)) hl_call_discard(hl_call_of(ticket));
}

/* The app or a method of its body has returned. Under a carrier the request lasts as long as that does. Otherwise it
 * is put aside until a method of `body` runs, and this gives true. Without a body it is over. */
static VALUE leave_request(VALUE self, VALUE point, VALUE body) {
    (void)self;
    const hl_vm_trace_arg *event = event_of(point);
    hl_call *call = hl_session_is_ready() ? begun_by(event->context, event->top) : NULL;
    if (!call) return Qfalse;
    end_those_within(call);
    const hl_call *parent = hl_call_of(call->parent);
    if (parent && parent->kind == HL_CARRIER && parent->fiber == call->fiber) {
        call->token = NULL;
        return Qfalse;
    }
    discard_parked(call->fiber);
    hl_call_pop(call);
    call->subject = body;
    if (RTEST(body) && hl_word_map_put(&parked, (uintptr_t)call->fiber, call->ticket)) return Qtrue;
    hl_call_discard(call);
    return Qfalse;
}

static VALUE resume_request(VALUE self, VALUE point, VALUE body) {
    const hl_vm_trace_arg *event = event_of(point);
    const uint64_t *ticket = hl_word_map_find(&parked, (uintptr_t)event->context);
    hl_call *call = ticket && hl_session_is_ready() ? hl_call_of(*ticket) : NULL;
    if (!call || call->subject != body) return self;
    hl_word_map_take(&parked, (uintptr_t)event->context, NULL);
    hl_call_resume(call, event->top);
    return self;
}

/* The stack of the program below a probe; HL_STACK_FULL unless that is work that is being recorded. */
static uint32_t stack_of_work(const hl_call *call) {
    if (!hl_session_is_ready() || hl_attention_is_paused()) return HL_STACK_FULL;
    uint32_t stack = hl_stack_below_own(hl_stack_of(hl_fibers_current()));
    return hl_context_is_loading(hl_context_at(stack, call ? call->setting : 0)) ? HL_STACK_FULL : stack;
}

static VALUE count_queries(VALUE self) {
    hl_calls_count_queries();
    return self;
}

static VALUE count_query(VALUE self) {
    hl_call *call = innermost();
    if (call && stack_of_work(call) != HL_STACK_FULL) call->queries++;
    return self;
}

static uint32_t stack_that_made(VALUE object) {
    uint32_t row = RB_SPECIAL_CONST_P(object) ? HL_NONE : hl_objects_row_of(object);
    return row == HL_NONE || row == HL_ROW_OVERFLOW ? HL_NONE : hl_row_at(row)->stack;
}

/* note(label, amount, subject) counts an event here, by where its subject, which may be nil, was allocated. */
static VALUE note(VALUE self, VALUE label, VALUE amount, VALUE subject) {
    uint64_t size = NUM2ULL(amount);
    hl_call *call = innermost();
    uint32_t stack = stack_of_work(call);
    if (stack == HL_STACK_FULL) return self;
    hl_events_count(stack, call ? call->nest : 0, label, stack_that_made(subject), size, call ? &call->events : NULL);
    if (call && call->room != 0) hl_waiting_note_event(call->room);
    return self;
}

static VALUE yield_nothing(VALUE unused) {
    (void)unused;
    return rb_yield_values(0);
}

static VALUE end_custom(VALUE token) {
    end_at(hl_fibers_current(), (const void *)token);
    return Qnil;
}

/* Outside a run nobody would read the figures, and it only calls the block. */
static VALUE unit(VALUE self, VALUE name) {
    (void)self;
    if (!RB_SYMBOL_P(name)) StringValue(name);
    if (!rb_block_given_p()) rb_raise(rb_eArgError, "Heapline.unit needs a block.");
    if (!RB_SYMBOL_P(name) && !rb_enc_str_asciionly_p(name)) name = rb_str_export_to_enc(name, rb_utf8_encoding());
    const hl_vm_context *fiber = hl_fibers_current();
    hl_call *call = fiber && hl_session_is_ready() ? hl_call_push(fiber, &fiber, HL_CUSTOM) : NULL;
    if (!call) return rb_yield_values(0);
    spell(call, 1, &name);
    hl_call_begin(call, false);
    return rb_ensure(yield_nothing, Qnil, end_custom, (VALUE)&fiber);
}

void hl_unit_methods_define(VALUE heapline, VALUE native) {
    hl_fiber_class = rb_path2class("Fiber");
    rb_define_singleton_method(heapline, "unit", unit, 1);
    rb_define_singleton_method(native, "begin_call", begin_call, -1);
    rb_define_singleton_method(native, "end_call", end_call, 1);
    rb_define_singleton_method(native, "name_call", name_call, -1);
    rb_define_singleton_method(native, "place_unit", place_unit, 2);
    rb_define_singleton_method(native, "in_request?", in_request, 0);
    rb_define_singleton_method(native, "leave_request", leave_request, 2);
    rb_define_singleton_method(native, "resume_request", resume_request, 2);
    rb_define_singleton_method(native, "count_queries", count_queries, 0);
    rb_define_singleton_method(native, "count_query", count_query, 0);
    rb_define_singleton_method(native, "note", note, 3);
}
