/* The extension's entry point. It defines Heapline::Native, the private module through which Ruby code uses the
 * tracker. */
#include "api/api.h"
#include "capture/counting.h"
#include "capture/control.h"
#include "deep/deep.h"
#include "probes/install.h"
#include "tracker/commands.h"
#include "tracker/endings.h"
#include "tracker/filter.h"
#include "tracker/privileges.h"
#include "tracker/session.h"
#include "tracker/tracker.h"
#include "units/fibers.h"

/* Joins the run whose capture folder is given. Call it last in the file that Ruby requires at boot. */
static VALUE boot(VALUE self, VALUE run_dir) {
    (void)self;
    const char *dir = StringValueCStr(run_dir);
    if (hl_session_is_ready() || !hl_commands_listen(dir)) return Qfalse;
    hl_endings_watch_process();
    hl_privileges_watch();
    hl_api_join_run();
    hl_fibers_watch();
#ifndef HL_WITHOUT_PROBES /* for the benchmark that measures what they cost */
    hl_probes_watch();
#endif
    hl_endings_watch_ractors();
    if (hl_control_has_option(HL_OPTION_DISABLE_GC)) rb_gc_disable();
    if (!hl_tracker_start(dir)) return Qfalse;
    if (hl_control_has_option(HL_OPTION_DEEP)) hl_deep_start();
    hl_filter_skip_rest_of_require();
    return Qtrue;
}

static VALUE pause_counting(VALUE self) {
    hl_counting_set_paused(true);
    return self;
}

static VALUE resume_counting(VALUE self) {
    hl_counting_set_paused(false);
    return self;
}

RUBY_FUNC_EXPORTED void Init_heapline(void) {
    /* exit! and exec must stay callable from any Ractor. The tracker has stopped by the time there is a second. */
    rb_ext_ractor_safe(true);
    VALUE native = rb_define_module_under(rb_define_module("Heapline"), "Native");
    rb_define_singleton_method(native, "boot", boot, 1);
    rb_define_singleton_method(native, "pause", pause_counting, 0);
    rb_define_singleton_method(native, "resume", resume_counting, 0);
    rb_ext_ractor_safe(false);
    hl_api_define(native);
}
