#include "api/api.h"

#include <limits.h>
#include <stdlib.h>

#include "api/coverage.h"
#include "api/custom_unit.h"
#include "api/figures.h"
#include "api/kept_run.h"
#include "api/live.h"
#include "api/mwrap.h"
#include "api/scopes.h"
#include "capture/counting.h"
#include "capture/header.h"
#include "objects/classes.h"
#include "objects/missed.h"
#include "objects/reachability.h"
#include "stacks/own_stacks.h"
#include "tracker/session.h"

/* The version of the methods that lib/heapline/api/ calls. Raise it whenever they change; core.rb checks it. */
#define INTERFACE 4

static VALUE claim_files(VALUE self, VALUE prefix) {
    hl_own_stacks_claim(StringValueCStr(prefix));
    return self;
}

void hl_api_join_run(void) {
    hl_scopes_join_run();
    hl_mwrap_watch_exit();
    /* Register the API's folder before the API is loaded, so that what loading it allocates is not counted either. */
    char dir[PATH_MAX], real_dir[PATH_MAX];
    const char *lib = getenv("HEAPLINE_LIB_DIR");
    if (!lib || snprintf(dir, sizeof dir, "%s/heapline", lib) >= (int)sizeof dir) return;
    if (!realpath(dir, real_dir)) return;
    hl_own_stacks_claim(real_dir);
    hl_coverage_forget_own_files(dir);
    hl_coverage_forget_own_files(real_dir);
}

static VALUE yield_nothing(VALUE unused) {
    (void)unused;
    return rb_yield_values(0);
}

static VALUE uncounted(VALUE self) {
    (void)self;
    return hl_uncounted(yield_nothing, Qnil);
}

/* Calls the block, drops its value and zeroes the machine stack that it used. Otherwise stale pointers there would keep
 * the block's garbage alive. */
static VALUE call_recorded_block(VALUE self) {
    rb_yield_values(0);
    hl_wipe_stack_below();
    return self;
}

static VALUE epoch(VALUE self) {
    (void)self;
    hl_session_is_ready();
    return UINT2NUM(hl_session_epoch());
}

static VALUE problems(VALUE self) {
    (void)self;
    return UINT2NUM(hl_capture_header->problems);
}

static VALUE missed_objects(VALUE self) {
    (void)self;
    return ULL2NUM(hl_missed_objects());
}

static VALUE reset(VALUE self) {
    hl_session_reset();
    return self;
}

static VALUE class_number(VALUE self, VALUE klass) {
    (void)self;
    Check_Type(klass, T_CLASS);
    hl_scopes_need_tracker();
    return UINT2NUM(hl_class_number(klass));
}

static VALUE live_objects(VALUE self, VALUE klass) {
    uint32_t number = NUM2UINT(class_number(self, klass));
    return ULL2NUM(hl_class_at(number)->live_objects);
}

void hl_api_define(VALUE native) {
    rb_define_const(native, "INTERFACE", INT2FIX(INTERFACE));
    rb_define_singleton_method(native, "claim_files", claim_files, 1);
    rb_define_singleton_method(native, "uncounted", uncounted, 0);
    rb_define_singleton_method(native, HL_CALL_BLOCK_METHOD, call_recorded_block, 0);
    rb_define_singleton_method(native, "epoch", epoch, 0);
    rb_define_singleton_method(native, "problems", problems, 0);
    rb_define_singleton_method(native, "missed_objects", missed_objects, 0);
    rb_define_singleton_method(native, "reset", reset, 0);
    rb_define_singleton_method(native, "class_number", class_number, 1);
    rb_define_singleton_method(native, "live_objects", live_objects, 1);
    hl_kept_run_define(native);
    hl_scopes_define(native);
    hl_figures_define(native);
    hl_live_define(native);
    hl_mwrap_define(native);
    hl_custom_unit_define(rb_define_module("Heapline"));
}
