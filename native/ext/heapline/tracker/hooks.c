#include "tracker/hooks.h"

#include "capture/attention.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "malloc/observer.h"
#include "objects/classes.h"
#include "objects/missed.h"
#include "objects/object_map.h"
#include "objects/object_size.h"
#include "objects/rows.h"
#include "stacks/stacks.h"
#include "tracker/gate.h"
#include "units/calls.h"
#include "units/waiting.h"

static uint32_t gc_count;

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
    if (HL_UNLIKELY(++hl_seen_objects % HL_GC_LOG_TICK_OBJECTS == 0)) hl_gc_log_tick();
    uint32_t tag = 0;
    if (HL_UNLIKELY(hl_attention || hl_control_has_news()) && (tag = hl_look_closer(arg)) == HL_NONE) return;
    VALUE object = rb_tracearg_object(arg), klass = class_at_birth(object);
    hl_call *call = hl_call_in(((const hl_vm_trace_arg *)arg)->context);
    uint32_t row = hl_rows_count_birth(arg, klass, tag, call ? call->setting : 0);
    if (HL_UNLIKELY(row == HL_NONE)) return;
    hl_objects_add(object, row, gc_count);
    if (call) hl_call_count_birth(call, object, klass, row);
}

/* Only these classes are sure to be alive when an object dies. */
static inline bool is_lasting_class(VALUE klass) {
    return klass == 0 || klass == rb_cArray || klass == rb_cString || klass == rb_cHash;
}

static void on_death(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    if (HL_UNLIKELY(hl_attention & (HL_IS_CLOSED | HL_IS_FORKED))) return;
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
    size_t size_bytes = hl_is_only_a_slot(object) ? hl_slot_size(object) : hl_size_alone(object);
    hl_rows_count_death(row, size_bytes, gc_count > entry.birth ? gc_count - entry.birth - 1 : 0);
}

static void on_gc_start(VALUE data, rb_trace_arg_t *arg) {
    (void)data, (void)arg;
    gc_count = (uint32_t)rb_gc_count();
    if (hl_attention & (HL_IS_CLOSED | HL_IS_FORKED)) return;
    hl_missed_before_gc();
}

/* The sweep that follows may free a class that has got its name since the last one. */
static void on_marking_end(VALUE data, rb_trace_arg_t *arg) {
    (void)data, (void)arg;
    if (!(hl_attention & (HL_IS_CLOSED | HL_IS_FORKED))) hl_classes_name_late_ones();
}

static void on_compaction(void *data) {
    (void)data;
    if (hl_attention & (HL_IS_CLOSED | HL_IS_FORKED)) return;
    hl_missed_after_compaction();
    hl_waiting_follow_moves();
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

void hl_hooks_prepare(void) {
    static const rb_data_type_t type = {.wrap_struct_name = "heapline", .function = {.dcompact = on_compaction}};
    static bool is_prepared;
    if (is_prepared) return;
    is_prepared = true;
    rb_gc_register_mark_object(rb_data_typed_object_wrap(0, &is_prepared, &type));
    hl_missed_restart();
}

void hl_hooks_install(void) {
    hl_malloc_suspend();
    for (size_t i = 0; i < HL_COUNT_OF(HOOKS); i++) {
        rb_add_event_hook2(AS_EVENT_HOOK(HOOKS[i].run), HOOKS[i].event, Qnil,
                           RUBY_EVENT_HOOK_FLAG_SAFE | RUBY_EVENT_HOOK_FLAG_RAW_ARG);
    }
    hl_malloc_resume();
    gc_count = (uint32_t)rb_gc_count();
    hl_missed_restart();
}

void hl_hooks_remove(void) {
    for (size_t i = 0; i < HL_COUNT_OF(HOOKS); i++) rb_remove_event_hook(AS_EVENT_HOOK(HOOKS[i].run));
}
