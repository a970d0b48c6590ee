/* The floor: the tracker's two hooks with nothing in them. */
#include <ruby.h>
#include <ruby/debug.h>

static void ignore(VALUE data, rb_trace_arg_t *arg) { (void)data, (void)arg; }

void Init_empty_hooks(void) {
    rb_add_event_hook2((rb_event_hook_func_t)(void (*)(void))ignore,
                       RUBY_INTERNAL_EVENT_NEWOBJ | RUBY_INTERNAL_EVENT_FREEOBJ, Qnil,
                       RUBY_EVENT_HOOK_FLAG_SAFE | RUBY_EVENT_HOOK_FLAG_RAW_ARG);
}
