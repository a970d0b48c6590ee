#include "probes/tracing.h"

#include <string.h>

#include "capture/counting.h"
#include "probes/reflection.h"
#include "tracker/session.h"

/* For each TracePoint, three elements: the bytecode, the tracer's address and the TracePoint. */
static VALUE traced;

typedef struct {
    hl_trace trace;
    const hl_tracer *tracer;
} tracer_call;

static VALUE run_tracer(VALUE data) {
    const tracer_call *call = (const tracer_call *)data;
    call->tracer->run(&call->trace, call->tracer->data);
    return Qnil;
}

static void on_event(VALUE point, void *tracer) {
    if ((hl_counting_flags & HL_IS_CLOSED) || !hl_session_is_ready()) return;
    rb_trace_arg_t *arg = rb_tracearg_from_tracepoint(point);
    const hl_vm_trace_arg *vm_arg = (const hl_vm_trace_arg *)arg;
    bool is_return = hl_vm_event(arg) & (RUBY_EVENT_RETURN | RUBY_EVENT_B_RETURN);
    VALUE result = is_return ? rb_tracearg_return_value(arg) : Qnil;
    bool unwinds = is_return && hl_vm_is_unwinding(vm_arg->top, result);
    tracer_call call = {{point, vm_arg->context, vm_arg->top, is_return, unwinds, rb_tracearg_self(arg), result},
                        tracer};
    hl_uncounted(run_tracer, (VALUE)&call);
}

static VALUE point_for(VALUE bytecode, bool is_proc, const hl_tracer *tracer) {
    if (!traced) rb_gc_register_mark_object(traced = rb_obj_hide(rb_ary_new()));
    VALUE address = RB_ULL2NUM((uintptr_t)tracer >> 2);
    for (long i = 0; i < RARRAY_LEN(traced); i += 3) {
        if (RARRAY_AREF(traced, i) == bytecode && RARRAY_AREF(traced, i + 1) == address) {
            return RARRAY_AREF(traced, i + 2);
        }
    }
    rb_event_flag_t events = 0;
    if (tracer->at_call) events |= is_proc ? RUBY_EVENT_B_CALL : RUBY_EVENT_CALL;
    if (tracer->at_return) events |= is_proc ? RUBY_EVENT_B_RETURN : RUBY_EVENT_RETURN;
    const VALUE entry[] = {bytecode, address, rb_tracepoint_new(Qnil, events, on_event, (void *)tracer)};
    rb_ary_cat(traced, entry, HL_COUNT_OF(entry));
    return entry[2];
}

static VALUE enable(VALUE point_and_code) {
    const VALUE *pair = (const VALUE *)point_and_code;
    VALUE options = rb_hash_new();
    rb_hash_aset(options, RB_ID2SYM(rb_intern("target")), pair[1]);
    return rb_funcallv_kw(pair[0], rb_intern("enable"), 1, &options, RB_PASS_KEYWORDS);
}

/* Whether this is the error that TracePoint#enable raises for code without events, or for a TracePoint that another
 * thread has just enabled. */
static bool is_refusal(VALUE error) {
    static const char *const MESSAGES[] = {"can not enable any hooks", "can't nest"};
    if (!RB_TYPE_P(error, T_OBJECT) || rb_obj_class(error) != rb_eArgError) return false;
    VALUE message = rb_attr_get(error, rb_intern("mesg"));
    for (size_t i = 0; RB_TYPE_P(message, T_STRING) && i < HL_COUNT_OF(MESSAGES); i++) {
        size_t length = strlen(MESSAGES[i]);
        if ((size_t)RSTRING_LEN(message) >= length && memcmp(RSTRING_PTR(message), MESSAGES[i], length) == 0)
            return true;
    }
    return false;
}

/* One TracePoint serves both the call and the return, because enabling one makes YJIT discard all of its code. */
bool hl_trace_code(VALUE code, const hl_tracer *tracer) {
    VALUE bytecode = NIL_P(code) ? Qnil : hl_bytecode_of(code);
    if (NIL_P(bytecode)) return false;
    const VALUE point_and_code[] = {point_for(bytecode, RTEST(rb_obj_is_proc(code)), tracer), code};
    if (RTEST(rb_tracepoint_enabled_p(point_and_code[0]))) return true;
    int state;
    rb_protect(enable, (VALUE)point_and_code, &state);
    /* Any other exception was sent to the program's thread, and is the program's to handle. */
    if (state && !is_refusal(rb_errinfo())) rb_jump_tag(state);
    if (state) rb_set_errinfo(Qnil);
    return RTEST(rb_tracepoint_enabled_p(point_and_code[0]));
}

/* Used only on a Ruby of unknown layout, because making a binding allocates, and turns the method's block into a
 * Proc. */
static VALUE argument_by_binding(VALUE point, unsigned int index) {
    VALUE parameter = rb_ary_entry(rb_funcall(point, rb_intern("parameters"), 0), index);
    VALUE name = RB_TYPE_P(parameter, T_ARRAY) ? rb_ary_entry(parameter, 1) : Qnil;
    if (!RB_SYMBOL_P(name) || !rb_is_local_id(rb_sym2id(name))) return Qnil;
    VALUE binding = rb_tracearg_binding(rb_tracearg_from_tracepoint(point));
    return NIL_P(binding) ? Qnil : rb_funcall(binding, rb_intern("local_variable_get"), 1, name);
}

VALUE hl_trace_argument(const hl_trace *trace, unsigned int index) {
    if (!HL_KNOWN_LAYOUT) return argument_by_binding(trace->point, index);
    const VALUE *first;
    return index < hl_vm_variables(trace->vm_context, trace->frame, &first) ? first[index] : Qnil;
}
