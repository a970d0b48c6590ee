#include "tracker.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>

#include "capture.h"
#include "classes.h"
#include "control.h"
#include "frames.h"
#include "gc_log.h"
#include "malloc_tracker.h"
#include "names.h"
#include "object_map.h"
#include "object_size.h"
#include "rows.h"
#include "stacks.h"
#include "word_map.h"

/* Reasons to look closer at an allocation. With none, the hook takes its short path. */
enum {
    CLOSED = 1 << 0,
    FORKED = 1 << 1,
    PAUSED = 1 << 2,
    TAGGED = 1 << 3,
    OWN_WORK = 1 << 4,
    IN_REQUIRE = 1 << 5,
    SETTLED = 1 << 6,
};

static uint32_t attention = CLOSED;
static uint32_t gc_count, epoch, require_depth;
static uint64_t seen_objects, objects_before_start, missed_before_gc;
static uint32_t (*tag_source)(void);
static hl_word_map own_work_threads;
static bool has_hooks, settled_for_main_only;
static char run_dir[PATH_MAX];

static void set_attention(uint32_t reason, bool is_on) { attention = is_on ? attention | reason : attention & ~reason; }

static void close_capture(void) {
    attention |= CLOSED;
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
    attention &= ~(uint32_t)(CLOSED | SETTLED);
    return true;
}

/* The child may be about to exec, so the real work waits until it allocates. Private tables need none. */
static void after_fork_in_child(void) {
    hl_control_after_fork();
    if (run_dir[0] && !(attention & CLOSED)) attention |= FORKED;
}

bool hl_tracker_is_ready(void) {
    if (attention & FORKED) {
        int saved_errno = errno;
        attention &= ~(uint32_t)FORKED;
        close_capture();
        open_capture();
        errno = saved_errno;
    }
    return !(attention & CLOSED);
}

static uint32_t depth_of(uint32_t stack, bool ruby_frames_only) {
    uint32_t depth = 0;
    for (; stack != HL_NONE; stack = hl_node_at(stack)->parent) {
        depth += !ruby_frames_only || hl_frame_at(hl_node_at(stack)->frame)->path != HL_NONE;
    }
    return depth;
}

static bool is_own_work(void) {
    return (attention & OWN_WORK) && hl_word_map_find(&own_work_threads, rb_thread_current());
}

/* The new object's tag, or HL_NONE if it does not count. */
static __attribute__((noinline)) uint32_t look_closer(const rb_trace_arg_t *arg) {
    if (!hl_tracker_is_ready()) return HL_NONE;
    if (hl_control_has_news()) hl_control_take_news();
    if (is_own_work()) return HL_NONE;
    if (attention & IN_REQUIRE) {
        uint32_t stack = hl_stack_in_hook(arg);
        if (stack != HL_NONE && depth_of(stack, true) <= require_depth) return HL_NONE;
        attention &= ~(uint32_t)IN_REQUIRE;
    }
    if (attention & SETTLED) {
        if (settled_for_main_only && rb_thread_current() != rb_thread_main()) return HL_NONE;
        if (depth_of(hl_stack_in_hook(arg), true) == 0) return HL_NONE;
        attention &= ~(uint32_t)SETTLED;
        hl_capture_header->state = HL_RUNNING;
    }
    uint32_t tag = tag_source ? tag_source() : 0;
    if (attention & PAUSED) return tag == 0 ? HL_NONE : tag | HL_TAG_UNLISTED;
    return tag;
}

static inline VALUE class_at_birth(VALUE object) {
    switch (RB_BUILTIN_TYPE(object)) {
    case T_IMEMO:
    case T_ICLASS:
        return 0;
    case T_CLASS: /* its metaclass may be half built */
        return rb_cClass;
    default:
        return RBASIC(object)->klass;
    }
}

static void on_birth(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    if (HL_UNLIKELY(++seen_objects % HL_GC_LOG_TICK_OBJECTS == 0)) hl_gc_log_tick();
    uint32_t tag = 0;
    if (HL_UNLIKELY(attention || hl_control_has_news()) && (tag = look_closer(arg)) == HL_NONE) return;
    VALUE object = rb_tracearg_object(arg);
    uint32_t row = hl_rows_count_birth(hl_stack_in_hook(arg), class_at_birth(object), tag);
    if (HL_LIKELY(row != HL_NONE)) hl_objects_add(object, row, gc_count);
}

/* Only these classes are sure to be alive when an object dies. */
static inline bool is_lasting_class(VALUE klass) {
    return klass == 0 || klass == rb_cArray || klass == rb_cString || klass == rb_cHash;
}

static void on_death(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    if (HL_UNLIKELY(attention & (CLOSED | FORKED))) return;
    VALUE object = rb_tracearg_object(arg);
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (type == T_IMEMO) {
        hl_stacks_forget_code(object);
    } else if (HL_UNLIKELY(type == T_CLASS)) {
        hl_classes_forget(object);
        hl_rows_invalidate_cache();
    }
    hl_object entry = hl_objects_take(object);
    if (entry.row_plus_one == 0) return;
    uint32_t row = entry.row_plus_one - 1;
    if (HL_UNLIKELY(hl_rows_misfile(row, object)) && is_lasting_class(RBASIC(object)->klass)) {
        row = hl_rows_reclassify(row, RBASIC(object)->klass);
    }
    hl_rows_count_death(row, hl_size_alone(object), gc_count > entry.birth ? gc_count - entry.birth - 1 : 0);
}

static uint64_t allocated_objects(void) { return rb_gc_stat(RB_ID2SYM(rb_intern("total_allocated_objects"))); }

static void on_gc_start(VALUE data, rb_trace_arg_t *arg) {
    (void)data, (void)arg;
    gc_count = (uint32_t)rb_gc_count();
    if (attention & (CLOSED | FORKED)) return;
    if (HL_MOVES_COUNT_AS_ALLOCATIONS) missed_before_gc = hl_tracker_missed_objects();
}

/* The sweep that follows may free a class that has got its name since the last one. */
static void on_marking_end(VALUE data, rb_trace_arg_t *arg) {
    (void)data, (void)arg;
    if (!(attention & (CLOSED | FORKED))) hl_classes_name_late_ones();
}

static void on_compaction(void *data) {
    (void)data;
    if (attention & (CLOSED | FORKED)) return;
    if (HL_MOVES_COUNT_AS_ALLOCATIONS) objects_before_start += hl_tracker_missed_objects() - missed_before_gc;
    hl_objects_follow_moves();
    hl_classes_follow_moves();
    hl_rows_invalidate_cache();
    hl_stacks_forget_all_code();
}

static const struct {
    void (*run)(VALUE, rb_trace_arg_t *);
    rb_event_flag_t event;
} HOOKS[] = {
    {on_gc_start, RUBY_INTERNAL_EVENT_GC_START},
    {on_marking_end, RUBY_INTERNAL_EVENT_GC_END_MARK},
    {on_death, RUBY_INTERNAL_EVENT_FREEOBJ},
    {on_birth, RUBY_INTERNAL_EVENT_NEWOBJ},
};

#define AS_EVENT_HOOK(function) ((rb_event_hook_func_t)(void (*)(void))(function))

static void prepare_once(void) {
    static const rb_data_type_t type = {.wrap_struct_name = "heapline", .function = {.dcompact = on_compaction}};
    static bool is_prepared;
    if (is_prepared) return;
    is_prepared = true;
    rb_gc_register_mark_object(rb_data_typed_object_wrap(0, &is_prepared, &type));
    pthread_atfork(NULL, NULL, after_fork_in_child);
    allocated_objects(); /* the first call interns its keys */
}

void hl_tracker_install_hooks(void) {
    hl_malloc_suspend();
    for (size_t i = 0; i < HL_COUNT_OF(HOOKS); i++) {
        rb_add_event_hook2(AS_EVENT_HOOK(HOOKS[i].run), HOOKS[i].event, Qnil,
                           RUBY_EVENT_HOOK_FLAG_SAFE | RUBY_EVENT_HOOK_FLAG_RAW_ARG);
    }
    hl_malloc_resume();
    has_hooks = true;
    gc_count = (uint32_t)rb_gc_count();
    seen_objects = 0;
    objects_before_start = allocated_objects();
}

bool hl_tracker_start(const char *dir) {
    if (has_hooks) return hl_tracker_is_ready();
    if (snprintf(run_dir, sizeof run_dir, "%s", dir ? dir : "") >= (int)sizeof run_dir) return false;
    prepare_once();
    hl_stacks_configure();
    if (!dir || hl_control_has_option(HL_OPTION_MALLOC)) hl_malloc_prepare();
    hl_capture_describe_process();
    if (dir) hl_gc_log_watch();
    if (!open_capture()) return false;

    hl_tracker_install_hooks();
    return true;
}

void hl_tracker_stop(void) {
    if (!has_hooks) return;
    has_hooks = false;
    close_capture();
    hl_gc_log_unwatch();
    attention &= CLOSED | OWN_WORK | TAGGED;
    for (size_t i = 0; i < HL_COUNT_OF(HOOKS); i++) rb_remove_event_hook(AS_EVENT_HOOK(HOOKS[i].run));
}

uint32_t hl_tracker_epoch(void) { return epoch; }

void hl_tracker_set_paused(bool paused) {
    set_attention(PAUSED, paused);
    hl_gc_log_set_recording(!paused);
}

bool hl_tracker_is_paused(void) { return attention & PAUSED; }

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
    set_attention(TAGGED, source != NULL);
}

static VALUE end_own_work(VALUE thread) {
    hl_word_map_take(&own_work_threads, thread, NULL);
    set_attention(OWN_WORK, own_work_threads.count > 0);
    return Qnil;
}

VALUE hl_tracker_uncounted(VALUE (*work)(VALUE), VALUE argument) {
    if (is_own_work()) return work(argument);
    /* Being on the C stack pins the thread, so its address can be the key. */
    VALUE thread = rb_thread_current();
    hl_word_map_put(&own_work_threads, thread, 1);
    attention |= OWN_WORK;
    VALUE result = rb_ensure(work, argument, end_own_work, thread);
    RB_GC_GUARD(thread);
    return result;
}

bool hl_tracker_is_counting(void) {
    if (HL_LIKELY(attention == 0)) return true;
    if (attention & (CLOSED | FORKED | PAUSED | IN_REQUIRE | SETTLED) || is_own_work()) return false;
    return !tag_source || tag_source() != HL_NONE;
}

void hl_tracker_skip_rest_of_require(void) {
    /* Every Ruby frame but that of the file being required. */
    uint32_t depth = depth_of(hl_stack_of(NULL), true);
    require_depth = depth > 0 ? depth - 1 : 0;
    attention |= IN_REQUIRE;
}

void hl_tracker_mark_settled(uint32_t state, bool others_go_on) {
    hl_capture_header->state = state;
    settled_for_main_only = !others_go_on;
    attention |= SETTLED;
}

uint64_t hl_tracker_missed_objects(void) {
    uint64_t allocated = allocated_objects() - objects_before_start;
    return allocated > seen_objects ? allocated - seen_objects : 0;
}
