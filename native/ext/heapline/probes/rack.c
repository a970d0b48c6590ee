#include "probes/rack.h"

#include "base/word_map.h"
#include "probes/reflection.h"
#include "probes/request_fields.h"
#include "probes/response.h"
#include "probes/status.h"
#include "probes/writing.h"
#include "units/bodies.h"
#include "units/fibers.h"
#include "units/urls.h"

enum { IS_SEEN = 1, CAN_BE_FOLLOWED = 2, HAS_CLOSE = 4 };

/* Caches facts about apps and bodies by the address of their class or Proc. It is cleared after each GC, because an
 * address may then belong to another object. */
typedef struct {
    hl_word_map answers;
    size_t gc_count;
} memo;

static uint64_t recall(memo *known, VALUE key) {
    if (known->gc_count != rb_gc_count()) hl_word_map_clear(&known->answers);
    known->gc_count = rb_gc_count();
    const uint64_t *answer = hl_word_map_find(&known->answers, key);
    return answer ? *answer : 0;
}

void hl_rack_watch_app(VALUE app) {
    static memo apps;
    if (RB_SPECIAL_CONST_P(app)) return;
    bool is_code = RTEST(rb_obj_is_proc(app)) || RTEST(rb_obj_is_kind_of(app, rb_cMethod));
    /* An app that is itself a class has its methods in its singleton class, which is what rb_class_of gives. */
    VALUE key = is_code ? app : rb_class_of(app);
    if (recall(&apps, key)) return;
    hl_trace_code(is_code ? app : hl_instance_method(key, rb_intern("call")), &hl_rack_app_tracer);
    hl_word_map_put(&apps.answers, key, IS_SEEN);
}

/* Whether the request ends when a method of its body returns: no, only if the body has no `close`, or yes. */
typedef enum { GOES_ON, ENDS_WITHOUT_CLOSE, ENDS } body_step;

static void read_body(const hl_trace *trace, VALUE body, body_step step) {
    const hl_open_body *open = hl_bodies_begin_reading(body, trace->vm_context);
    hl_fiber *fiber = open ? hl_fiber_to_change(trace->vm_context) : NULL;
    if (!fiber) return;
    bool is_outermost = fiber->work.call != open->request;
    hl_span *span = hl_fiber_begin_span(fiber, trace->frame, hl_work_for(open->request));
    if (span && (step == ENDS || (step == ENDS_WITHOUT_CLOSE && is_outermost && !open->has_close))) {
        span->ends = open->request;
    }
}

void hl_rack_read_body(const hl_trace *trace, VALUE body, bool ends_request) {
    read_body(trace, body, ends_request ? ENDS : GOES_ON);
}

static void on_body_method(const hl_trace *trace, const void *step) {
    if (trace->is_return) {
        hl_fiber_leave_frame(trace->vm_context, trace->frame, trace->is_unwinding);
    } else {
        read_body(trace, trace->self, *(const body_step *)step);
    }
}

/* Ruby's own methods, such as Array#each, are used too widely to be traced. */
static bool trace_body_method(VALUE klass, const char *name, body_step step) {
    static const body_step STEPS[] = {GOES_ON, ENDS_WITHOUT_CLOSE, ENDS};
    static hl_tracer tracers[HL_COUNT_OF(STEPS)];
    tracers[step] = (hl_tracer){on_body_method, &STEPS[step], true, true};
    VALUE method = hl_instance_method(klass, rb_intern(name)), place = hl_source_location(method);
    hl_text file = hl_value_of(RB_TYPE_P(place, T_ARRAY) ? rb_ary_entry(place, 0) : Qnil).text;
    return file.length > 0 && file.bytes[0] != '<' && hl_trace_code(method, &tracers[step]);
}

/* Traces the body's methods, and returns flags that say which it has. `method_missing` is traced too, because a proxy
 * forwards most methods through it. */
static uint64_t follow_body(VALUE body) {
    static memo bodies;
    VALUE klass = rb_class_of(body);
    uint64_t answer = recall(&bodies, klass);
    if (answer) return answer;
    answer = IS_SEEN | (trace_body_method(klass, "close", ENDS) ? CAN_BE_FOLLOWED | HAS_CLOSE : 0);
    static const char *const READERS[] = {"each", "call", "to_ary"};
    for (size_t i = 0; i < HL_COUNT_OF(READERS); i++) {
        if (trace_body_method(klass, READERS[i], ENDS_WITHOUT_CLOSE)) answer |= CAN_BE_FOLLOWED;
    }
    if (answer & CAN_BE_FOLLOWED) trace_body_method(klass, "method_missing", GOES_ON);
    hl_word_map_put(&bodies.answers, klass, answer);
    return answer;
}

void hl_rack_serve(const hl_trace *trace) {
    hl_fiber *fiber = hl_fiber_to_change(trace->vm_context);
    hl_span *span = fiber ? hl_fiber_begin_span(fiber, trace->frame, hl_work_for(fiber->work.call)) : NULL;
    if (span) span->serves_after = hl_calls_newest_id() + 1;
}

/* Whether the fiber is inside a request. One that began before the innermost server's method is ignored, because an app
 * may call another server in the same process. */
static bool is_in_request(const hl_fiber *fiber) {
    hl_call_id serves_after = 0;
    for (size_t i = fiber->span_count; i > 0 && !serves_after; i--) serves_after = fiber->spans[i - 1].serves_after;
    for (const hl_call *call = fiber->call; call && call->id >= serves_after; call = hl_call_of(call->parent)) {
        if (call->kind == HL_REQUEST) return true;
    }
    return false;
}

static void begin_request(const hl_trace *trace, VALUE env) {
    char name[HL_UNIT_NAME_BYTES];
    hl_writer writer = {.bytes = name, .capacity = sizeof name};
    hl_write_text(&writer, hl_text_in(env, "REQUEST_METHOD"));
    hl_write_text(&writer, (hl_text)HL_TEXT(" "));
    hl_write_text(&writer, hl_text_in(env, "SCRIPT_NAME"));
    hl_write_text(&writer, hl_text_in(env, "PATH_INFO"));
    hl_bodies_end_for_fiber(trace->vm_context);
    bool has_router = hl_status_can_name(HL_REQUEST);
    const hl_text url[] = {hl_text_in(env, "REQUEST_METHOD"), hl_text_in(env, "PATH_INFO"),
                           hl_text_in(env, "QUERY_STRING")};
    const hl_span *span =
        hl_fiber_begin_call(trace->vm_context, trace->frame, HL_REQUEST, hl_finish_name(&writer), !has_router, false);
    if (!span) return;
    hl_call *request = hl_call_of(span->ends);
    request->record.url = hl_url_hash(url, HL_COUNT_OF(url));
    hl_request_fields_keep(request, env);
}

static void on_app_call(const hl_trace *trace) {
    hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    /* A span without a frame is an earlier request of the same server's method, which is still open and must end
     * now. */
    const hl_span *last = fiber->span_count > 0 ? &fiber->spans[fiber->span_count - 1] : NULL;
    bool follows_request = last && !last->frame;
    if (!follows_request && is_in_request(fiber)) return;
    VALUE env = hl_trace_argument(trace, 0);
    /* Up to Ruby 3.3, `def call(...)` collects its arguments as `def call(*arguments)` does. */
    if (RB_TYPE_P(env, T_ARRAY)) env = rb_ary_entry(env, 0);
    /* If the app is a Proc, the blocks within it are traced too. So check that the argument is a Rack environment. */
    if (!hl_text_in(env, "REQUEST_METHOD").bytes) return;
    if (follows_request) hl_fiber_end_span(fiber, last, false);
    begin_request(trace, env);
}

static void on_app_return(const hl_trace *trace) {
    hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    hl_span *span = hl_fiber_span_of(fiber, trace->frame);
    hl_call *request = span ? hl_call_of(span->ends) : NULL;
    if (!span || (request && request->kind != HL_REQUEST)) return;
    hl_response_note(request, trace->result);
    if (request && trace->is_unwinding && span->has_raised) request->record.group.outcome = HL_FAILED;
    if (span > fiber->spans && span[-1].serves_after) {
        if (span + 1 < fiber->spans + fiber->span_count) hl_fiber_end_span(fiber, span + 1, trace->is_unwinding);
        span->frame = NULL;
        return;
    }
    VALUE body = RB_TYPE_P(trace->result, T_ARRAY) ? rb_ary_entry(trace->result, 2) : Qnil;
    if (!RB_SPECIAL_CONST_P(body) && rb_class_of(body) != rb_cArray) {
        uint64_t methods = follow_body(body);
        hl_open_body open = {
            .request = span->ends, .body = body, .fiber = trace->vm_context, .has_close = methods & HAS_CLOSE};
        bool will_be_seen = (methods & CAN_BE_FOLLOWED) || hl_status_has_verb(HL_READ_BODY);
        if (will_be_seen && hl_bodies_await(open)) span->ends = 0;
    }
    hl_fiber_end_span(fiber, span, trace->is_unwinding);
}

static void on_app(const hl_trace *trace, const void *unused) {
    (void)unused;
    trace->is_return ? on_app_return(trace) : on_app_call(trace);
}

const hl_tracer hl_rack_app_tracer = {on_app, NULL, true, true};
