/* Every difference between Ruby versions that the tracker depends on, each with its reason. */
#ifndef HL_BASE_RUBY_COMPAT_H
#define HL_BASE_RUBY_COMPAT_H

/* Ruby's own headers are not clean under -Wextra. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#include <ruby.h>
#include <ruby/debug.h>
#include <ruby/encoding.h>
#include <ruby/version.h>
#pragma GCC diagnostic pop

#include <stdbool.h>
#include <stdint.h>

#define HL_RUBY (RUBY_API_VERSION_MAJOR * 100 + RUBY_API_VERSION_MINOR)

/* The versions whose private structures vm_frames.h describes. Others use the public API alone. */
#ifndef HL_NEWEST_KNOWN_RUBY
#define HL_NEWEST_KNOWN_RUBY 401
#endif
#define HL_KNOWN_LAYOUT (HL_RUBY >= 301 && HL_RUBY <= HL_NEWEST_KNOWN_RUBY && SIZEOF_VALUE == 8)

/* From 4.1 ZJIT keeps a frame's bytecode and program counter on the machine stack, and allocates without an event. */
#define HL_ZJIT_HIDES_FRAMES (HL_RUBY >= 401)

/* 3.3 dropped the base pointer from a control frame. */
#define HL_FRAME_WORDS (HL_RUBY < 303 ? 8 : 7)

/* Before 3.3 the VM adds one to the top frame's program counter around the hook, which is right only while a leaf
 * instruction runs (https://bugs.ruby-lang.org/issues/19456). */
#define HL_HOOK_ADVANCES_PC (HL_RUBY < 303)

/* From 3.3 YJIT pushes a C frame without writing its program counter, which keeps whatever was there. */
#define HL_C_FRAMES_HAVE_STALE_PC (HL_RUBY >= 303)

/* From 3.4 GC.stat counts each object that compaction moves as an allocation. */
#define HL_MOVES_COUNT_AS_ALLOCATIONS (HL_RUBY >= 304)

/* Other profilers have crashed while sizing live classes and T_DATA objects on 4.0, so the tracker avoids that. */
#define HL_CAN_SIZE_ANY_LIVE_OBJECT (HL_RUBY < 400)

/* Before 4.0 the size of an object includes the table of instance variables that this flag announces. */
#if HL_RUBY < 400
#define HL_SIZED_IVARS_FLAG RUBY_FL_EXIVAR
#define HL_MAY_HAVE_IVARS RUBY_FL_EXIVAR
#else
#define HL_SIZED_IVARS_FLAG 0
/* From 4.0 the object's shape, in the high half of its flags, tells whether it has instance variables. */
#define HL_MAY_HAVE_IVARS (~(VALUE)UINT32_MAX)
#endif

/* From 3.2 a String's flags say at its birth whether it will have a buffer. */
#define HL_BORN_WITH_LAYOUT (HL_RUBY >= 302)

/* Before 3.3 a young Array's buffer may lie in the transient heap. */
#define HL_HAS_TRANSIENT_HEAP (HL_RUBY < 303)

/* Ruby's private flags for a shared root: a String or an Array that holds a buffer which others share. */
#define HL_STRING_IS_ROOT RUBY_FL_USER5
#define HL_ARRAY_IS_ROOT (HL_RUBY < 302 ? RUBY_FL_USER5 : RUBY_FL_USER12)

/* Before 3.4 rb_gc only queues the finalizers of dead objects, and does not run them. */
#define HL_GC_RUNS_FINALIZERS (HL_RUBY >= 304)

/* From 3.4 Ruby leaves finalizers out of the roots that it reports. */
#define HL_REPORTS_FINALIZERS (HL_RUBY < 304)

/* From 3.3 a thread's VM stack comes from malloc, and not from its machine stack. */
#define HL_MALLOCS_VM_STACKS (HL_RUBY >= 303)

/* From 3.4 Ruby says whether an object is garbage that awaits its sweep, and reports no such object as a root. Before
 * that, the heap can be traversed safely only once the sweep has been finished. */
#define HL_CAN_TRAVERSE_DURING_SWEEP (HL_RUBY >= 304 && HL_KNOWN_LAYOUT)

/* From 3.4 YJIT can give a single statistic, without making a Hash of them all. */
#define HL_YJIT_GIVES_ONE_STAT (HL_RUBY >= 304 && HL_KNOWN_LAYOUT)

/* From 3.3 typed data may lie in its object's slot. From 3.4 that of a RubyVM::InstructionSequence does, and is a
 * pointer to the iseq. */
#if HL_RUBY >= 303
#define HL_TYPED_DATA_OF(object) RTYPEDDATA_GET_DATA(object)
#else
#define HL_TYPED_DATA_OF(object) RTYPEDDATA_DATA(object)
#endif
#define HL_SEQUENCE_POINTS_AT_ISEQ (HL_RUBY >= 304)

/* From 3.3 a `rescue` clause begins with an event. */
#if HL_RUBY >= 303
#define HL_RESCUE_EVENT RUBY_EVENT_RESCUE
#else
#define HL_RESCUE_EVENT 0
#endif

/* Before 3.3 a Struct's setters may run without an event (https://bugs.ruby-lang.org/issues/18886). */
#define HL_TRACES_STRUCT_SETTERS (HL_RUBY >= 303)

/* Exported without a public header. */
#pragma GCC visibility push(default)
VALUE rb_get_coverages(void);
size_t rb_obj_memsize_of(VALUE object);
/* rb_hash_foreach looks each key up again, which can call its `eql?`. This does not. */
int rb_hash_stlike_foreach(VALUE hash, int (*visit)(VALUE key, VALUE value, VALUE data), VALUE data);
void rb_objspace_each_objects(int (*callback)(void *start, void *end, size_t stride, void *data), void *data);
void rb_objspace_reachable_objects_from(VALUE object, void (*visit)(VALUE, void *), void *data);
void rb_objspace_reachable_objects_from_root(void (*visit)(const char *category, VALUE, void *), void *data);
#if HL_KNOWN_LAYOUT
unsigned int rb_iseq_line_no(VALUE iseq, size_t position);
#endif
#if HL_CAN_TRAVERSE_DURING_SWEEP
int rb_objspace_garbage_object_p(VALUE object);
#endif
#if HL_RUBY >= 302
size_t rb_gc_obj_slot_size(VALUE object);
#else
VALUE rb_str_tmp_frozen_acquire(VALUE string);
#endif
#pragma GCC visibility pop

/* Returns what to give to hl_end_traversal. Finishing a sweep early changes when the next GC comes, and so how much
 * memory the program takes, which is why it is avoided where it can be. */
static inline bool hl_begin_traversal(void) { return !HL_CAN_TRAVERSE_DURING_SWEEP && !RTEST(rb_gc_disable()); }

static inline void hl_end_traversal(bool has_disabled_gc) {
    if (has_disabled_gc) rb_gc_enable();
}

static inline bool hl_awaits_sweep(VALUE object) {
#if HL_CAN_TRAVERSE_DURING_SWEEP
    return rb_objspace_garbage_object_p(object);
#else
    (void)object;
    return false;
#endif
}

/* 3.1 has one slot size. */
static inline size_t hl_slot_size(VALUE object) {
#if HL_RUBY >= 302
    return rb_gc_obj_slot_size(object);
#else
    (void)object;
    return 5 * sizeof(VALUE);
#endif
}

/* The object that a singleton class belongs to. 3.1 keeps it in a hidden instance variable, whose name the VM has
 * interned already, so this allocates nothing. */
static inline VALUE hl_attached_object(VALUE singleton) {
#if HL_RUBY >= 302
    return rb_class_attached_object(singleton);
#else
    return rb_attr_get(singleton, rb_intern("__attached__"));
#endif
}

typedef void hl_hook(VALUE data, rb_trace_arg_t *arg);

static inline void hl_add_hook(hl_hook *hook, rb_event_flag_t events) {
    rb_add_event_hook2((rb_event_hook_func_t)(void (*)(void))hook, events, Qnil,
                       RUBY_EVENT_HOOK_FLAG_SAFE | RUBY_EVENT_HOOK_FLAG_RAW_ARG);
}

static inline void hl_remove_hook(hl_hook *hook) { rb_remove_event_hook((rb_event_hook_func_t)(void (*)(void))hook); }

/* 3.3 replaced the queue of postponed jobs with a table. Both ways may be used from a native thread. */
typedef struct {
    void (*run)(void *);
    unsigned int handle;
} hl_job;

static inline void hl_job_prepare(hl_job *job) {
#if HL_RUBY >= 303
    job->handle = rb_postponed_job_preregister(0, job->run, NULL);
#else
    (void)job;
#endif
}

static inline void hl_job_trigger(const hl_job *job) {
#if HL_RUBY >= 303
    if (job->handle != POSTPONED_JOB_HANDLE_INVALID) rb_postponed_job_trigger(job->handle);
#else
    /* Avoid rb_postponed_job_register_one. If the job is queued already, it does not interrupt the running thread,
     * which may be another than the one that was interrupted first. */
    rb_postponed_job_register(0, job->run, NULL);
#endif
}

#endif
