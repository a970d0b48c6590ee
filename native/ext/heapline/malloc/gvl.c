#include "malloc/gvl.h"

#include <dlfcn.h>
#include <pthread.h>
#include <ruby/thread.h>

#include "stacks/stacks.h"

#pragma GCC visibility push(default)
int ruby_thread_has_gvl_p(void);
#pragma GCC visibility pop

/* The word of rb_thread_t that points at the running fiber's context. 3.2 added a field for the native thread before
 * it. */
#define CONTEXT_WORD (HL_RUBY < 302 ? 5 : 6)
#define NOT_FOUND SIZE_MAX

static bool knows_context;

static const uintptr_t *current_thread(void) { return RTYPEDDATA_DATA(rb_thread_current()); }

static size_t index_of(uintptr_t word, const uintptr_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (words[i] == word) return i;
    }
    return NOT_FOUND;
}

#ifndef __linux__

static bool watch_holder(void) { return false; }

static bool is_holder(void) { return false; }

#elif HL_RUBY >= 302

/* The native thread that last took the GVL. */
static uintptr_t holder;

static void on_thread_event(rb_event_flag_t event, const rb_internal_thread_event_data_t *data, void *unused) {
    (void)data, (void)unused;
    uintptr_t self = (uintptr_t)pthread_self();
    if (event == RUBY_INTERNAL_THREAD_EVENT_RESUMED) {
        __atomic_store_n(&holder, self, __ATOMIC_RELAXED);
    } else {
        __atomic_compare_exchange_n(&holder, &self, 0, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    }
}

static bool watch_holder(void) {
    holder = (uintptr_t)pthread_self();
    /* SUSPENDED is not used: a sleep that is cut short sends it, keeps the GVL, and never sends RESUMED. */
    rb_event_flag_t events = RUBY_INTERNAL_THREAD_EVENT_RESUMED | RUBY_INTERNAL_THREAD_EVENT_EXITED;
    return rb_internal_thread_add_event_hook(on_thread_event, events, NULL) != NULL;
}

static bool is_holder(void) { return __atomic_load_n(&holder, __ATOMIC_RELAXED) == (uintptr_t)pthread_self(); }

#else

/* 3.1 has no thread events, but it exports these two variables for MJIT. The Ractor records which execution context
 * last took the GVL. */
extern __thread uintptr_t ruby_current_ec __attribute__((weak, visibility("default"), tls_model("initial-exec")));
extern const uintptr_t *ruby_single_main_ractor __attribute__((weak, visibility("default")));

static size_t running_context_word, native_thread_word;

static bool watch_holder(void) {
    if (!dlsym(RTLD_DEFAULT, "ruby_current_ec") || !&ruby_single_main_ractor || !ruby_single_main_ractor) return false;
    running_context_word = index_of(ruby_current_ec, ruby_single_main_ractor, 80);
    native_thread_word = index_of((uintptr_t)pthread_self(), current_thread(), 16);
    return running_context_word != NOT_FOUND && native_thread_word != NOT_FOUND;
}

/* A reused native thread still points at its dead context, whose address a new context may have by now. So this also
 * checks that the Ruby thread belongs to this native thread. */
static bool is_holder(void) {
    const uintptr_t *ractor = ruby_single_main_ractor;
    return ruby_current_ec && ractor &&
           __atomic_load_n(&ractor[running_context_word], __ATOMIC_RELAXED) == ruby_current_ec &&
           current_thread()[native_thread_word] == (uintptr_t)pthread_self();
}

#endif

bool hl_gvl_watch(void) {
    /* Verify CONTEXT_WORD: a real context has a pointer back to its thread among its first words. */
    const uintptr_t *thread = current_thread();
    knows_context =
        HL_KNOWN_LAYOUT && index_of((uintptr_t)thread, (const uintptr_t *)thread[CONTEXT_WORD], 8) != NOT_FOUND;
    return watch_holder();
}

bool hl_gvl_is_held(void) { return is_holder() && ruby_thread_has_gvl_p(); }

/* YJIT stores a new frame's program counter only before calls that may start a GC. A plain malloc cannot start one, so
 * inside it the counter may still point into other bytecode. */
static bool has_stale_pc(const hl_vm_frame *frame) {
    const VALUE *pc = hl_vm_pc(frame);
    if (!pc || (frame->ep[0] & HL_ENV_IS_C_FRAME)) return false;
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(frame->iseq);
    return (uintptr_t)pc - (uintptr_t)bytecode->instructions > bytecode->size * sizeof(VALUE);
}

uint32_t hl_gvl_current_stack(void) {
    if (!knows_context || (HL_ZJIT_HIDES_FRAMES && !hl_stacks_can_read_frames())) return hl_stack_of(NULL);
    const hl_vm_context *context = (const hl_vm_context *)current_thread()[CONTEXT_WORD];
    /* A fiber has no frames just before it starts and just after it ends. */
    if (!context->top || context->top >= hl_vm_dummy_frame(context) || has_stale_pc(context->top)) return HL_NONE;
    return hl_stack_of(context);
}
