#include "tracker.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>

#include "attention.h"
#include "capture.h"
#include "classes.h"
#include "control.h"
#include "frames.h"
#include "gc_log.h"
#include "hooks.h"
#include "malloc_tracker.h"
#include "names.h"
#include "object_map.h"
#include "rows.h"
#include "stacks.h"
#include "word_map.h"

uint32_t hl_attention = HL_IS_CLOSED;
static uint32_t epoch, require_depth;
static uint32_t (*tag_source)(void);
static hl_word_map own_work_threads;
static bool is_started, settled_for_main_only;
static char run_dir[PATH_MAX];

static void set_attention(uint32_t reason, bool is_on) {
    hl_attention = is_on ? hl_attention | reason : hl_attention & ~reason;
}

static void close_capture(void) {
    hl_attention |= HL_IS_CLOSED;
    hl_control_close_capture();
    hl_malloc_close();
    hl_gc_log_close();
    hl_objects_clear();
    hl_rows_close();
    hl_stacks_close();
    hl_classes_close();
    hl_names_close();
    hl_capture_close();
}

static bool open_capture(void) {
    epoch++;
    if (!(hl_capture_open(run_dir[0] ? run_dir : NULL) && hl_names_open() && hl_classes_open() && hl_stacks_open() &&
          hl_rows_open())) {
        close_capture();
        hl_control_report_failure();
        return false;
    }
    hl_gc_log_open();
    hl_control_open_capture();
    hl_malloc_open();
    hl_capture_publish();
    hl_attention &= ~(uint32_t)(HL_IS_CLOSED | HL_IS_SETTLED);
    return true;
}

/* The child may be about to exec, so the real work waits until it allocates. Private tables need none. */
static void after_fork_in_child(void) {
    hl_control_after_fork();
    if (run_dir[0] && !(hl_attention & HL_IS_CLOSED)) hl_attention |= HL_IS_FORKED;
}

bool hl_tracker_is_ready(void) {
    if (hl_attention & HL_IS_FORKED) {
        int saved_errno = errno;
        hl_attention &= ~(uint32_t)HL_IS_FORKED;
        close_capture();
        open_capture();
        errno = saved_errno;
    }
    return !(hl_attention & HL_IS_CLOSED);
}

static uint32_t depth_of(uint32_t stack, bool ruby_frames_only) {
    uint32_t depth = 0;
    for (; stack != HL_NONE; stack = hl_node_at(stack)->parent) {
        depth += !ruby_frames_only || hl_frame_at(hl_node_at(stack)->frame)->path != HL_NONE;
    }
    return depth;
}

static bool is_own_work(void) {
    return (hl_attention & HL_IN_OWN_WORK) && hl_word_map_find(&own_work_threads, rb_thread_current());
}

uint32_t hl_look_closer(const rb_trace_arg_t *arg) {
    if (!hl_tracker_is_ready()) return HL_NONE;
    if (hl_control_has_news()) hl_control_take_news();
    if (is_own_work()) return HL_NONE;
    if (hl_attention & HL_IN_REQUIRE) {
        uint32_t stack = hl_stack_in_hook(arg);
        if (stack != HL_NONE && depth_of(stack, true) <= require_depth) return HL_NONE;
        hl_attention &= ~(uint32_t)HL_IN_REQUIRE;
    }
    if (hl_attention & HL_IS_SETTLED) {
        if (settled_for_main_only && rb_thread_current() != rb_thread_main()) return HL_NONE;
        if (depth_of(hl_stack_in_hook(arg), true) == 0) return HL_NONE;
        hl_attention &= ~(uint32_t)HL_IS_SETTLED;
        hl_capture_header->state = HL_RUNNING;
    }
    uint32_t tag = tag_source ? tag_source() : 0;
    if (hl_attention & HL_IS_PAUSED) return tag == 0 ? HL_NONE : tag | HL_TAG_UNLISTED;
    return tag;
}

bool hl_tracker_start(const char *dir) {
    if (is_started) return hl_tracker_is_ready();
    if (snprintf(run_dir, sizeof run_dir, "%s", dir ? dir : "") >= (int)sizeof run_dir) return false;
    static bool watches_forks;
    if (!watches_forks) watches_forks = pthread_atfork(NULL, NULL, after_fork_in_child) == 0;
    hl_hooks_prepare();
    hl_stacks_configure();
    if (!dir || hl_control_has_option(HL_OPTION_MALLOC)) hl_malloc_prepare();
    hl_capture_describe_process();
    if (dir) hl_gc_log_watch();
    if (!open_capture()) return false;

    hl_hooks_install();
    is_started = true;
    return true;
}

void hl_tracker_stop(void) {
    if (!is_started) return;
    is_started = false;
    close_capture();
    hl_gc_log_unwatch();
    hl_attention &= HL_IS_CLOSED | HL_IN_OWN_WORK | HL_IS_TAGGED;
    hl_hooks_remove();
}

uint32_t hl_tracker_epoch(void) { return epoch; }

void hl_tracker_set_paused(bool paused) {
    set_attention(HL_IS_PAUSED, paused);
    hl_gc_log_set_recording(!paused);
}

bool hl_tracker_is_paused(void) { return hl_attention & HL_IS_PAUSED; }

void hl_tracker_reset(void) {
    if (!hl_tracker_is_ready()) return;
    epoch++;
    hl_objects_clear();
    hl_rows_reset();
    hl_malloc_reset();
    hl_gc_log_reset();
}

void hl_tracker_set_tag_source(uint32_t (*source)(void)) {
    tag_source = source;
    set_attention(HL_IS_TAGGED, source != NULL);
}

static VALUE end_own_work(VALUE thread) {
    hl_word_map_take(&own_work_threads, thread, NULL);
    set_attention(HL_IN_OWN_WORK, own_work_threads.count > 0);
    return Qnil;
}

VALUE hl_tracker_uncounted(VALUE (*work)(VALUE), VALUE argument) {
    if (is_own_work()) return work(argument);
    /* Being on the C stack pins the thread, so its address can be the key. */
    VALUE thread = rb_thread_current();
    hl_word_map_put(&own_work_threads, thread, 1);
    hl_attention |= HL_IN_OWN_WORK;
    VALUE result = rb_ensure(work, argument, end_own_work, thread);
    RB_GC_GUARD(thread);
    return result;
}

bool hl_tracker_is_counting(void) {
    if (HL_LIKELY(hl_attention == 0)) return true;
    if (hl_attention & (HL_IS_CLOSED | HL_IS_FORKED | HL_IS_PAUSED | HL_IN_REQUIRE | HL_IS_SETTLED) || is_own_work())
        return false;
    return !tag_source || tag_source() != HL_NONE;
}

void hl_tracker_skip_rest_of_require(void) {
    /* Every Ruby frame but that of the file being required. */
    uint32_t depth = depth_of(hl_stack_of(NULL), true);
    require_depth = depth > 0 ? depth - 1 : 0;
    hl_attention |= HL_IN_REQUIRE;
}

void hl_tracker_mark_settled(uint32_t state, bool others_go_on) {
    hl_capture_header->state = state;
    settled_for_main_only = !others_go_on;
    hl_attention |= HL_IS_SETTLED;
}
