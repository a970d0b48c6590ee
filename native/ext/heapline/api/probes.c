#include "api/probes.h"

#include <limits.h>
#include <string.h>

#include "base/vm_frames.h"
#include "capture/attention.h"
#include "tracker/session.h"
#include "units/calls.h"

/* A process that defines nothing within these loads no probe. */
static const char *const NAMESPACES[] = {"ActionController::",
                                         "ActiveJob::",
                                         "ActiveRecord::",
                                         "GraphQL::",
                                         "Grape::",
                                         "Minitest::",
                                         "Puma::",
                                         "RSpec::",
                                         "Rack::",
                                         "Rackup::",
                                         "Rails::",
                                         "Rake::",
                                         "Sidekiq::",
                                         "Sinatra::"};

static char main_file[PATH_MAX];
/* A Hash by the names of modules, once the probes are loaded. */
static VALUE installers;

typedef struct {
    VALUE block, argument;
} errand;

static VALUE call_block(VALUE data) {
    const errand *task = (const errand *)data;
    return rb_proc_call_with_block(task->block, 1, &task->argument, Qnil);
}

static VALUE ignore(VALUE data, VALUE error) {
    (void)data, (void)error;
    return Qnil;
}

/* A probe that meets something that it does not know must not fail the program. A timeout or a signal passes. */
static VALUE call_guarded(VALUE data) {
    return rb_rescue2(call_block, data, ignore, Qnil, rb_eNameError, rb_eTypeError, rb_eArgError, rb_eIndexError,
                      (VALUE)0);
}

static bool may_run(void) { return !(hl_attention & HL_IS_CLOSED) && hl_session_is_ready(); }

/* A Proc is traced as a Rack app, and Ruby then reports each block within it too. */
static bool is_inner_block(const hl_vm_trace_arg *arg) {
    const hl_call *call = hl_call_in(arg->context);
    if (arg->event == RUBY_EVENT_B_RETURN) return !call || call->token != arg->top;
    return arg->event == RUBY_EVENT_B_CALL && call && call->kind == HL_REQUEST && call->token;
}

enum { ENTER, LEAVE };

static void on_event(VALUE trace, void *blocks) {
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)rb_tracearg_from_tracepoint(trace);
    if (!may_run() || is_inner_block(arg)) return;
    VALUE block = RARRAY_AREF((VALUE)blocks, arg->event & (RUBY_EVENT_CALL | RUBY_EVENT_B_CALL) ? ENTER : LEAVE);
    hl_uncounted(call_guarded, (VALUE) & (errand){block, trace});
}

/* Calls `enter` and `leave`, unless nil, with the TracePoint around each run of a method or a Proc that is written in
 * Ruby. One TracePoint serves both, since enabling one makes YJIT walk the heap and throw all of its code away. */
static VALUE trace(VALUE self, VALUE target, VALUE enter, VALUE leave) {
    (void)self;
    bool is_proc = RTEST(rb_obj_is_proc(target));
    rb_event_flag_t events = 0;
    if (RTEST(enter)) events |= is_proc ? RUBY_EVENT_B_CALL : RUBY_EVENT_CALL;
    if (RTEST(leave)) events |= is_proc ? RUBY_EVENT_B_RETURN : RUBY_EVENT_RETURN;
    VALUE blocks = rb_assoc_new(enter, leave);
    rb_gc_register_mark_object(blocks);
    VALUE point = rb_tracepoint_new(Qnil, events, on_event, (void *)blocks), options = rb_hash_new();
    rb_gc_register_mark_object(point);
    rb_hash_aset(options, RB_ID2SYM(rb_intern("target")), target);
    rb_funcallv_kw(point, rb_intern("enable"), 1, &options, RB_PASS_KEYWORDS);
    return point;
}

/* A parameter of the method that has just been called. The caller's stack pointer rests on the receiver, which the
 * parameters follow. A binding would allocate, and would turn the method's block into a Proc. */
static VALUE argument(VALUE self, VALUE point, VALUE index) {
    (void)self;
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)rb_tracearg_from_tracepoint(point);
    unsigned int number = NUM2UINT(index);
    if (HL_KNOWN_LAYOUT && arg->event == RUBY_EVENT_CALL) {
        const VALUE *receiver = arg->top[1].sp, *wanted = receiver + 1 + number, *scope = arg->top->ep;
        bool is_on_stack = receiver >= arg->context->stack && wanted < scope - 2 && scope < (const VALUE *)arg->top;
        if (is_on_stack && *receiver == arg->top->self) return *wanted;
    }
    return rb_yield_values(0);
}

static VALUE load_probes(VALUE unused) {
    rb_require(main_file);
    installers = rb_const_get(rb_path2class("Heapline::Probes"), rb_intern("INSTALLERS"));
    return unused;
}

static bool is_in_namespace(VALUE name) {
    for (size_t i = 0; i < HL_COUNT_OF(NAMESPACES); i++) {
        size_t length = strlen(NAMESPACES[i]);
        if ((size_t)RSTRING_LEN(name) > length && memcmp(RSTRING_PTR(name), NAMESPACES[i], length) == 0) return true;
    }
    return false;
}

static VALUE load_or_give_up(VALUE unused) {
    installers = Qnil;
    return rb_rescue2(load_probes, unused, ignore, Qnil, rb_eLoadError, (VALUE)0);
}

static void on_module_end(VALUE point, void *unused) {
    (void)unused;
    if (hl_attention & HL_IS_CLOSED) return;
    VALUE module = rb_tracearg_self(rb_tracearg_from_tracepoint(point));
    VALUE name = rb_mod_name(module);
    if (!RB_TYPE_P(name, T_STRING) || !is_in_namespace(name) || !may_run()) return;
    if (installers == Qfalse) hl_uncounted(load_or_give_up, Qnil);
    VALUE installer = RTEST(installers) ? rb_hash_lookup(installers, name) : Qnil;
    if (!NIL_P(installer)) hl_uncounted(call_guarded, (VALUE) & (errand){installer, module});
}

void hl_probes_watch(const char *library_dir) {
    if (snprintf(main_file, sizeof main_file, "%s/probes.rb", library_dir) >= (int)sizeof main_file) return;
    rb_gc_register_address(&installers);
    VALUE point = rb_tracepoint_new(Qnil, RUBY_EVENT_END, on_module_end, NULL);
    rb_gc_register_mark_object(point);
    rb_tracepoint_enable(point);
}

void hl_probes_define(VALUE native) {
    rb_define_singleton_method(native, "trace", trace, 3);
    rb_define_singleton_method(native, "argument", argument, 2);
}
