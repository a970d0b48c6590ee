#include "tracker/endings.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/call_watch.h"
#include "capture/counting.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "capture/kept.h"
#include "memory/surveys.h"
#include "tracker/commands.h"
#include "tracker/filter.h"
#include "tracker/hooks.h"
#include "tracker/measure.h"
#include "tracker/session.h"
#include "tracker/tracker.h"
#include "tracker/uncaught.h"
#include "units/bodies.h"

static VALUE original_daemon;

static VALUE snapshot_if_asked(void) {
    if (hl_control_has_option(HL_OPTION_HEAP) && hl_session_is_ready()) hl_commands_write_snapshot();
    return Qnil;
}

static VALUE collect(VALUE unused) {
    (void)unused;
    hl_survey();
    hl_collect_and_measure();
    return snapshot_if_asked();
}

static VALUE collect_at_end(VALUE unused) {
    (void)unused;
    hl_collect_and_measure_at_end();
    return snapshot_if_asked();
}

/* These two avoid a real GC, unless a heap snapshot was asked for, which needs one. */
static VALUE before_exit(VALUE unused) {
    if (hl_control_has_option(HL_OPTION_HEAP)) return collect(unused);
    hl_measure_as_if_collected(true);
    return unused;
}

static VALUE before_exec(VALUE unused) {
    if (hl_control_has_option(HL_OPTION_HEAP)) return collect(unused);
    hl_measure_as_if_collected(false);
    return unused;
}

static void settle(VALUE (*measure)(VALUE), hl_state state, bool others_go_on) {
    if (!hl_session_is_ready()) return;
    if (hl_control_has_changed()) hl_commands_apply_changes();
    hl_bodies_end_unread();
    hl_gc_log_suspend();
    hl_uncounted(measure, Qnil);
    hl_gc_log_resume();
    hl_kept_give_files_away();
    hl_filter_mark_settled(state, others_go_on);
}

/* Registered before the program's at_exit blocks, so it runs after them, while its threads still hold their objects. */
static void after_at_exit(VALUE unused) {
    (void)unused;
    if (hl_session_is_ready()) hl_uncaught_write();
    hl_kept_note_pending_status();
    settle(collect_at_end, HL_SETTLED, false);
    /* Mark the running calls as cut. Ruby is about to kill the other threads, whose calls would seem to end
     * normally. */
    if (hl_session_is_ready()) hl_calls_cut();
}

/* Measures again if the program has run since after_at_exit. That happens when a library given with -r loaded before
 * the tracker, because its at_exit block runs later. This is a finalizer, since those are the last Ruby code to run. */
static VALUE at_finalization(RB_BLOCK_CALL_FUNC_ARGLIST(object_id, unused)) {
    (void)object_id, (void)argc, (void)argv, (void)blockarg;
    if (hl_session_is_ready() && hl_capture_header->state == HL_RUNNING) {
        hl_kept_forget_status();
        hl_hooks_install();
        settle(collect_at_end, HL_SETTLED, false);
    }
    hl_tracker_stop();
    return unused;
}

static VALUE exit_at_once(int argc, VALUE *argv, VALUE self) {
    (void)self;
    int status = EXIT_FAILURE;
    if (rb_check_arity(argc, 0, 1) == 1 && argv[0] != Qfalse)
        status = argv[0] == Qtrue ? EXIT_SUCCESS : NUM2INT(argv[0]);
    settle(before_exit, HL_SETTLED, true);
    hl_kept_note_status(status);
    _exit(status);
}

typedef struct {
    int count;
    const VALUE *values;
} arguments;

static VALUE call_exec(VALUE data) { return rb_f_exec(((arguments *)data)->count, ((arguments *)data)->values); }

static VALUE call_daemon(VALUE data) {
    return rb_method_call(((arguments *)data)->count, ((arguments *)data)->values, original_daemon);
}

/* The exec runs uncounted, because its own few objects would mark the figures as not final. If it fails, counting goes
 * on. */
static VALUE exec_program(int argc, VALUE *argv, VALUE self) {
    (void)self;
    settle(before_exec, HL_SETTLED, true);
    return hl_uncounted(call_exec, (VALUE) & (arguments){argc, argv});
}

static VALUE daemonize(int argc, VALUE *argv, VALUE self) {
    (void)self;
    settle(collect, HL_DAEMONIZED, true);
    VALUE result = hl_uncounted(call_daemon, (VALUE) & (arguments){argc, argv});
    hl_session_is_ready();
    return result;
}

void hl_endings_watch_process(void) {
    rb_set_end_proc(after_at_exit, Qnil);
    hl_uncaught_watch_script();
    /* The sentinel is an Array because a finalizer gives its object an id. From 4.0 the id of a plain Object is a
     * field, which would give the instances of every later class a larger slot. */
    VALUE sentinel = rb_ary_new();
    rb_gc_register_mark_object(sentinel);
    rb_define_finalizer(sentinel, rb_proc_new(at_finalization, Qnil));

    original_daemon = rb_obj_method(rb_mProcess, RB_ID2SYM(rb_intern("daemon")));
    rb_gc_register_mark_object(original_daemon);

    /* These methods skip at_exit and fire no event, so they are replaced. The replacements are C methods too, so
     * backtraces look the same. */
    VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    rb_define_global_function("exit!", exit_at_once, -1);
    rb_define_global_function("exec", exec_program, -1);
    rb_define_singleton_method(rb_mProcess, "exit!", exit_at_once, -1);
    rb_define_singleton_method(rb_mProcess, "exec", exec_program, -1);
    rb_define_module_function(rb_mProcess, "daemon", daemonize, -1);
    ruby_verbose = verbose;
}

static void before_ractor(VALUE trace, void *unused) {
    (void)trace, (void)unused;
    if (!hl_session_is_ready()) return;
    hl_capture_note(HL_PROBLEM_RACTOR);
    settle(collect, HL_SETTLED, true);
    hl_tracker_stop();
}

void hl_endings_watch_ractors(void) {
    static bool is_watching;
    if (is_watching) return;
    is_watching = true;
    hl_before_each_call(rb_path2class("Ractor"), "new", before_ractor);
}
