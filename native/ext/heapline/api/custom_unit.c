#include "api/custom_unit.h"

#include "probes/writing.h"
#include "tracker/session.h"
#include "units/fibers.h"

/* One run of a Heapline.unit block. Its address takes the place of a VM frame as the key of the call's span. */
typedef struct {
    const hl_vm_context *fiber;
    bool has_returned;
} block_run;

static VALUE run_block(VALUE data) {
    VALUE result = rb_yield_values(0);
    ((block_run *)data)->has_returned = true;
    return result;
}

static VALUE end_call(VALUE data) {
    const block_run *run = (const block_run *)data;
    /* `break`, `return` and `throw` leave the block too, with no exception. */
    bool is_unwinding = !run->has_returned && RB_TYPE_P(rb_errinfo(), T_OBJECT);
    if (hl_session_is_ready()) hl_fiber_leave_frame(run->fiber, run, is_unwinding);
    return Qnil;
}

/* Not inlined, so that the buffer for the name is off the machine stack while the block runs. */
static __attribute__((noinline)) void begin_call(const block_run *run, VALUE name) {
    char bytes[HL_UNIT_NAME_BYTES];
    hl_writer writer = {.bytes = bytes, .capacity = sizeof bytes};
    hl_write_text(&writer, hl_value_of(name).text);
    hl_fiber_begin_call(run->fiber, run, HL_CUSTOM, hl_finish_name(&writer), true, false);
}

/* Heapline.unit(name) { ... }. Outside a run nobody would read the figures, so it only calls the block. */
static VALUE unit(VALUE self, VALUE name) {
    (void)self;
    if (!RB_SYMBOL_P(name)) StringValue(name);
    if (!rb_block_given_p()) rb_raise(rb_eArgError, "Heapline.unit needs a block.");
    if (!RB_SYMBOL_P(name) && !rb_enc_str_asciionly_p(name)) name = rb_str_export_to_enc(name, rb_utf8_encoding());
    block_run run = {.fiber = hl_fibers_current()};
    if (!run.fiber || !hl_session_is_ready()) return rb_yield_values(0);
    begin_call(&run, name);
    return rb_ensure(run_block, (VALUE)&run, end_call, (VALUE)&run);
}

void hl_custom_unit_define(VALUE heapline) { rb_define_singleton_method(heapline, "unit", unit, 1); }
