#include "malloc/observer.h"

#include <dlfcn.h>
#include <pthread.h>
#include <ruby/vm.h>
#include <stdlib.h>
#include <unwind.h>

#include "base/machine_stack.h"
#include "capture/counting.h"
#include "capture/control.h"
#include "malloc/gvl.h"
#include "malloc/ledger.h"
#include "malloc/mappings.h"
#include "malloc/pages.h"
#include "units/fibers.h"

/* How many of Ruby's frames may lie between malloc and whoever called ruby_xmalloc. */
#define WRAPPER_FRAMES 3

static const hl_malloc_preload *preload;
static hl_malloc_status status;
static hl_malloc_tally startup;
static bool is_wanted;
static void (*apply_control_changes)(void);
static hl_mapping own_code, ruby_code, loader_code;

void hl_malloc_suspend(void) {
    if (preload) preload->suspend();
}

void hl_malloc_resume(void) {
    if (preload) preload->resume();
}

/* Changes in the control file can be applied only with the GVL, so this reads the paused state from the file itself. */
static bool counts_without_gvl(void) {
    bool is_paused = hl_control_has_changed() ? hl_control_page->paused : hl_counting_is_paused();
    return !is_paused && hl_capture_header->state == HL_RUNNING;
}

/* Fills in the place that a call is charged to. Returns false if the call does not count. */
static inline bool locate_with_gvl(const hl_malloc_call *call, bool is_from_ruby, hl_malloc_place *place) {
    static hl_safe_depth safe_depth;
    if (HL_UNLIKELY(hl_stack_is_nearly_full(&safe_depth, (const void *)rb_thread_current(), place))) {
        if (hl_counting_flags == 0) hl_capture_note(HL_PROBLEM_DEEP_STACK);
        return false;
    }
    bool is_in_gc = rb_during_gc();
    if (HL_UNLIKELY(hl_control_has_changed()) && !is_in_gc && hl_ledger_is_open()) apply_control_changes();
    bool is_for_page = is_from_ruby && hl_pages_check_call(call);
    if (!hl_counting_is_on()) return false;
    if (HL_UNLIKELY(is_for_page || is_in_gc)) {
        place->reason = is_for_page ? HL_FOR_HEAP_PAGE : HL_IN_GC;
    } else {
        place->stack = hl_gvl_current_stack();
        hl_fiber *fiber = hl_fiber_at(hl_fibers_current());
        place->path = hl_fiber_expected_path(fiber);
        place->loaders = fiber->context.loaders;
        place->reason = place->stack == HL_NONE ? HL_NO_RUBY_LINE : HL_AT_RUBY_LINE;
    }
    return true;
}

typedef struct {
    uintptr_t caller;
    int wrappers;
} caller_search;

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *frame, void *data) {
    caller_search *search = data;
    uintptr_t address = (uintptr_t)_Unwind_GetIP(frame);
    if (hl_mapping_holds(ruby_code, address)) {
        return ++search->wrappers > WRAPPER_FRAMES ? _URC_END_OF_STACK : _URC_NO_REASON;
    }
    if (search->wrappers == 0) return _URC_NO_REASON;
    search->caller = address;
    return _URC_END_OF_STACK;
}

/* Finds the extension that called ruby_xmalloc, which is more useful to show than Ruby's wrapper. Only calls from Ruby
 * are unwound, because unwinding is slow, and any other caller may be the unwinder itself. */
static HL_COLD uintptr_t caller_behind_ruby(uintptr_t wrapper) {
    caller_search search = {.caller = wrapper};
    _Unwind_Backtrace(visit_frame, &search);
    return search.caller;
}

static void *allocate(hl_malloc_call *call, void *(*perform)(hl_malloc_call *)) {
    hl_malloc_place place = {.reason = HL_WITHOUT_GVL, .caller = call->caller};
    bool counts = true, has_gvl = false, is_from_ruby = hl_mapping_holds(ruby_code, call->caller);
    /* Find the place before performing the call. After a realloc, Ruby's structures point at freed memory until the
     * call has returned to Ruby. */
    if (hl_mapping_holds(own_code, call->caller)) {
        counts = false;
    } else if (HL_UNLIKELY(hl_mapping_holds(loader_code, call->caller))) {
        /* Do not call Ruby here: the dynamic loader may be moving the thread-local variables that Ruby's functions
         * read. */
        place.reason = HL_IN_LOADER;
    } else if ((has_gvl = hl_gvl_is_held())) {
        counts = locate_with_gvl(call, is_from_ruby, &place);
    } else if (is_from_ruby) {
        place.caller = caller_behind_ruby(call->caller);
    }

    void *block;
    if (call->old_block) {
        hl_held_block held = hl_ledger_begin_realloc(call->old_block);
        block = perform(call);
        hl_ledger_end_realloc(held, block || call->size == 0);
    } else {
        block = perform(call);
    }
    if (counts && block) hl_ledger_count_allocation(&place, block, call->size, has_gvl ? NULL : counts_without_gvl);
    if (has_gvl && is_from_ruby) hl_pages_note_result(call, block);
    return block;
}

static const hl_malloc_observer OBSERVER = {allocate, hl_ledger_count_free};

static void after_fork_in_child(void) {
    hl_ledger_after_fork();
    startup = (hl_malloc_tally){0};
    hl_malloc_resume();
}

/* The Ruby API may never stop the tracker, so stop observing here, while the VM can still be read. */
static void before_vm_is_freed(ruby_vm_t *vm) {
    (void)vm;
    hl_malloc_close();
}

/* Whether malloc reaches the preload library. An allocator that is linked into Ruby, or preloaded earlier, takes the
 * calls instead. */
static bool sees_calls(void) {
    static void *(*volatile const first_malloc)(size_t) = malloc;
    uint64_t calls = preload->unobserved().calls;
    free(first_malloc(1));
    return preload->unobserved().calls > calls;
}

static hl_malloc_status connect_library(void) {
    preload = dlsym(RTLD_DEFAULT, HL_MALLOC_PRELOAD_SYMBOL);
    if (!preload) return HL_MALLOC_NOT_PRELOADED;
    startup = preload->unobserved();
    if (!sees_calls()) return HL_MALLOC_BYPASSED;
    own_code = hl_mapping_of((uintptr_t)hl_malloc_open, NULL);
    ruby_code = hl_mapping_of((uintptr_t)rb_gc_count, NULL);
#ifdef __GLIBC__
    loader_code = hl_mapping_of((uintptr_t)dlsym(RTLD_NEXT, "__tls_get_addr"), NULL);
#endif
    if (own_code.size_bytes == 0 || !hl_gvl_watch()) return HL_MALLOC_UNSUPPORTED;
    hl_heap_pages_read();
    /* Suspend observing across a fork, because fork handlers that were registered earlier run between ours and may
     * allocate. */
    pthread_atfork(hl_malloc_suspend, hl_malloc_resume, after_fork_in_child);
    ruby_vm_at_exit(before_vm_is_freed);
    return HL_MALLOC_TRACKING;
}

void hl_malloc_prepare(void (*on_control_change)(void)) {
    if (is_wanted) return;
    apply_control_changes = on_control_change;
    is_wanted = true;
    status = connect_library();
}

void hl_malloc_open(void) {
    if (!is_wanted) return;
    hl_malloc_suspend();
    if (hl_ledger_open(status, startup)) {
        hl_pages_count();
        preload->observe(&OBSERVER);
    }
    hl_malloc_resume();
}

void hl_malloc_close(void) {
    if (!is_wanted) return;
    if (preload) preload->observe(NULL);
    hl_ledger_close();
}

static void unobserved(void (*work)(void)) {
    if (!hl_ledger_is_open()) return;
    hl_malloc_suspend();
    work();
    hl_malloc_resume();
}

void hl_malloc_reset(void) { unobserved(hl_ledger_reset); }

void hl_malloc_measure(void) { unobserved(hl_pages_count); }
