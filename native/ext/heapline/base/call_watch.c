#include "base/call_watch.h"

void hl_before_each_call(VALUE receiver, const char *name, void (*run)(VALUE trace, void *unused)) {
    VALUE trace = rb_tracepoint_new(Qnil, RUBY_EVENT_CALL, run, NULL), options = rb_hash_new();
    rb_gc_register_mark_object(trace);
    rb_hash_aset(options, RB_ID2SYM(rb_intern("target")), rb_obj_method(receiver, RB_ID2SYM(rb_intern(name))));
    rb_funcallv_kw(trace, rb_intern("enable"), 1, &options, RB_PASS_KEYWORDS);
}
