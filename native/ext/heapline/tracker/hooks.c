#include "tracker/hooks.h"

#include "base/clock.h"
#include "base/machine_stack.h"
#include "capture/counting.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "malloc/observer.h"
#include "memory/census.h"
#include "memory/growth.h"
#include "objects/classes.h"
#include "objects/deaths.h"
#include "objects/missed.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "objects/sites.h"
#include "sources/compiled.h"
#include "stacks/stacks.h"
#include "tracker/filter.h"
#include "tracker/session.h"
#include "units/bodies.h"
#include "units/fibers.h"

/* A small Hash's table. Before Ruby 3.3 it comes from the transient heap, and so is in no count of malloc's bytes. */
#define TRANSIENT_TABLE_BYTES 128

/* How much deeper than the point of suspension the hook may be put back. It is half of what Ruby still has left when it
 * reports the stack as full. */
#define SAFE_BYTES_PAST_LIMIT 8192

const hl_follower *hl_hooks_follower;

static uint32_t gc_count;

static inline VALUE class_at_birth(VALUE object) {
    switch (RB_BUILTIN_TYPE(object)) {
    case T_IMEMO:
    case T_ICLASS:
        return 0;
    case T_CLASS: /* a new class's metaclass may be half built */
        return rb_cClass;
    default:
        return RBASIC(object)->klass;
    }
}

static hl_hook on_birth;
static void resume_birth_hook(void *unused);

/* If the machine stack overflows inside the hook, or in Ruby's code around it, the VM stays locked or its events stay
 * off for good. So the allocation hook is removed while the stack is nearly full. */
static struct {
    hl_safe_depth safe_depth;
    hl_job job;
    bool is_suspended;
    uintptr_t suspended_at;
} depth = {.job = {.run = resume_birth_hook}};

static HL_COLD void suspend_birth_hook(void) {
    if (!(hl_counting_flags & HL_IS_FORKED)) hl_capture_note(HL_PROBLEM_DEEP_STACK);
    if (!depth.suspended_at) depth.suspended_at = (uintptr_t)__builtin_frame_address(0);
    depth.is_suspended = true;
    hl_remove_hook(on_birth);
    hl_job_trigger(&depth.job);
}

/* A postponed job that puts the allocation hook back. A job cannot trigger itself, so if the stack is still too deep,
 * the next GC triggers it again. */
static void resume_birth_hook(void *unused) {
    (void)unused;
    if (!depth.is_suspended) return;
    if (!ruby_stack_check()) {
        depth.suspended_at = 0;
        if (hl_session_is_ready()) hl_capture_note(HL_PROBLEM_DEEP_STACK);
    } else if ((uintptr_t)__builtin_frame_address(0) + SAFE_BYTES_PAST_LIMIT < depth.suspended_at) {
        return;
    }
    depth.is_suspended = false;
    hl_malloc_suspend();
    hl_add_hook(on_birth, RUBY_INTERNAL_EVENT_NEWOBJ);
    hl_malloc_resume();
}

static void invalidate_caches(void) {
    hl_sites_forget_all();
    hl_stacks_forget_all_code();
}

static HL_COLD void tick(void) {
    hl_gc_log_tick();
    if (hl_tables_have_recovered) invalidate_caches();
    hl_tables_have_recovered = false;
}

/* Drops the sites of any earlier class at this address, which may have died without an event during another tool's
 * hook. */
static void note_class_birth(VALUE klass) {
    hl_late_classes_note_birth(klass);
    hl_sites_forget_class(klass);
}

static inline void count_birth(const rb_trace_arg_t *arg, VALUE object, VALUE klass, uint32_t tag) {
    const hl_vm_context *vm_context = ((const hl_vm_trace_arg *)arg)->context;
    const hl_fiber *fiber = hl_fiber_at(vm_context);
    uint32_t row = hl_sites_row_of_newborn(arg, klass, tag, &fiber->context);
    if (HL_UNLIKELY(row == HL_NONE)) return;
    hl_rows_add_live(row, 1);
    hl_objects_add(object, row, gc_count);
    if (HL_HAS_TRANSIENT_HEAP && RB_BUILTIN_TYPE(object) == T_HASH) hl_objects_born_bytes += TRANSIENT_TABLE_BYTES;
    if (fiber->call) hl_call_count_birth(fiber->call, object, row);
    const bool is_loading = hl_context_is_loading(hl_row_at(row)->context);
    if (HL_UNLIKELY(hl_seen_objects % HL_GROWTH_POLL_OBJECTS == 0 || is_loading != hl_growth_is_loading)) {
        hl_growth_poll(fiber->call, is_loading);
    }
    if (HL_UNLIKELY(hl_hooks_follower)) hl_hooks_follower->note_birth(vm_context, object, is_loading);
}

static void on_birth(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    if (HL_UNLIKELY(hl_stack_is_nearly_full(&depth.safe_depth, ((const hl_vm_trace_arg *)arg)->context, arg))) {
        suspend_birth_hook();
        return;
    }
    if (HL_UNLIKELY(++hl_seen_objects % HL_GC_LOG_TICK_OBJECTS == 0)) tick();
    VALUE object = hl_vm_event_object(arg), klass = class_at_birth(object);
    if (HL_UNLIKELY(klass == rb_cClass)) note_class_birth(object);
    uint32_t tag = HL_UNLIKELY(hl_counting_flags || hl_control_has_changed()) ? hl_filter_allocation(arg) : 0;
    if (HL_UNLIKELY(hl_possible_root)) hl_buffers_check_possible_root();
    if (HL_UNLIKELY(hl_may_become_root(object, arg))) hl_buffers_note_possible_root(object, arg);
    if (HL_UNLIKELY(tag == HL_NONE || (hl_hooks_follower && hl_hooks_follower->is_own_object(arg, object)))) return;
    if (HL_KNOWN_LAYOUT && !klass && hl_vm_is_imemo(object, HL_IMEMO_ISEQ)) hl_compiled_note_birth(object);
    count_birth(arg, object, klass, tag);
}

static inline uint32_t age_of(hl_object entry) { return gc_count > entry.birth ? gc_count - entry.birth - 1 : 0; }

static __attribute__((noinline)) void on_any_death(VALUE object) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (HL_UNLIKELY(type == T_CLASS)) hl_late_classes_note_death(object);
    if (HL_UNLIKELY(hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED))) return;
    if (type == T_IMEMO) {
        if (hl_stacks_forget_code(object)) hl_sites_forget_all();
    } else if (HL_UNLIKELY(type == T_CLASS)) {
        hl_classes_forget(object);
        hl_sites_forget_class(object);
    }
    hl_object entry = hl_objects_take(object);
    if (entry.finding > HL_FOUND_ALIVE && entry.row_plus_one != 0) hl_census_note_death(entry.finding);
    const hl_dead_memory dead = hl_deaths_count(object, entry.row_plus_one - 1, age_of(entry));
    if (HL_UNLIKELY(dead.size_bytes >= HL_HUGE_BYTES) && entry.finding != HL_FOUND_DEAD)
        hl_growth_note_huge_death(dead);
}

static inline void on_death(VALUE object) {
    if (HL_UNLIKELY(hl_hooks_follower)) hl_hooks_follower->note_death(object);
    hl_slot_block *block = HL_UNLIKELY(hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) ? NULL : hl_block_of(object);
    if (!block || !hl_is_plain_death(object, hl_slot_of(block, object)->row_plus_one - 1)) {
        on_any_death(object);
        return;
    }
    size_t size_bytes = hl_is_only_a_slot(object) ? block->slot_bytes : rb_obj_memsize_of(object);
    if (HL_UNLIKELY(size_bytes >= HL_HUGE_BYTES)) {
        on_any_death(object);
        return;
    }
    hl_object entry = hl_block_take(block, object);
    if (HL_UNLIKELY(entry.finding > HL_FOUND_ALIVE)) hl_census_note_death(entry.finding);
    hl_rows_count_death(entry.row_plus_one - 1, size_bytes, age_of(entry));
}

static void on_gc_start(void) {
    gc_count = (uint32_t)rb_gc_count();
    if (depth.is_suspended) hl_job_trigger(&depth.job);
    if (hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) {
        hl_compiled_forget_all();
    } else {
        hl_missed_before_gc();
    }
}

/* Records the names of classes now, because the coming sweep may free one that was named since the last GC. */
static void on_marking_end(void) {
    if (hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED)) return;
    hl_buffers_check_possible_root();
    hl_late_classes_before_sweep();
    hl_classes_name_late_ones();
}

static void on_compaction(void *data) {
    (void)data;
    if (hl_hooks_follower) hl_hooks_follower->note_compaction();
    if (hl_counting_flags & HL_IS_CLOSED) return;
    hl_late_classes_follow_moves();
    if (hl_counting_flags & HL_IS_FORKED) return;
    hl_missed_after_compaction();
    hl_calls_after_compaction();
    hl_bodies_follow_moves();
    hl_grown_follow_moves();
    hl_objects_follow_moves();
    hl_buffers_follow_moves();
    hl_classes_follow_moves();
    hl_compiled_follow_moves();
    invalidate_caches();
}

static void note_gc_time(rb_event_flag_t event, hl_call *call) {
    static uint64_t entered_us;
    if (event == RUBY_INTERNAL_EVENT_GC_ENTER) entered_us = hl_clock_us(CLOCK_MONOTONIC);
    if (event == RUBY_INTERNAL_EVENT_GC_EXIT && call && entered_us != 0)
        call->record.measures[HL_GC_US] += hl_clock_us(CLOCK_MONOTONIC) - entered_us;
}

static HL_COLD void on_gc_step(const rb_trace_arg_t *arg, rb_event_flag_t event) {
    if (event == RUBY_INTERNAL_EVENT_GC_START) on_gc_start();
    if (event == RUBY_INTERNAL_EVENT_GC_END_MARK) on_marking_end();
    if (!(hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED))) {
        hl_call *call = hl_fiber_at(((const hl_vm_trace_arg *)arg)->context)->call;
        hl_growth_note_gc(event, call);
        note_gc_time(event, call);
    }
    if (event & HL_GC_LOG_EVENTS) hl_gc_log_note(event);
}

/* One hook serves all GC events, because Ruby walks the whole list of hooks at every event. */
static void on_gc_event(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    rb_event_flag_t event = hl_vm_event(arg);
    HL_LIKELY(event == RUBY_INTERNAL_EVENT_FREEOBJ) ? on_death(hl_vm_event_object(arg)) : on_gc_step(arg, event);
}

void hl_hooks_prepare(void) {
    static const rb_data_type_t type = {.wrap_struct_name = "heapline", .function = {.dcompact = on_compaction}};
    static bool is_prepared;
    hl_late_classes_prepare();
    if (is_prepared) return;
    is_prepared = true;
    hl_job_prepare(&depth.job);
    hl_share_sites_learn();
    hl_growth_prepare();
    rb_gc_register_mark_object(rb_data_typed_object_wrap(0, &is_prepared, &type));
    hl_missed_restart();
}

void hl_hooks_install(void) {
    hl_compiled_start();
    hl_malloc_suspend();
    hl_hooks_remove();
    hl_add_hook(on_gc_event, RUBY_INTERNAL_EVENT_FREEOBJ | RUBY_INTERNAL_EVENT_GC_END_SWEEP | HL_GC_LOG_EVENTS);
    hl_add_hook(on_birth, RUBY_INTERNAL_EVENT_NEWOBJ);
    hl_malloc_resume();
    gc_count = (uint32_t)rb_gc_count();
    hl_missed_restart();
}

void hl_hooks_remove(void) {
    hl_compiled_forget_all();
    hl_remove_hook(on_birth);
    hl_remove_hook(on_gc_event);
    depth.is_suspended = false;
}
