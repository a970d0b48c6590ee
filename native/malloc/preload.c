/* Wraps the C allocator through LD_PRELOAD. It knows nothing of Ruby, adds no header to a block, and only forwards
 * calls until the tracker attaches. So a process that is not Ruby runs as it would without it. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../ext/heapline/base/preload_interface.h"

#define EXPORTED __attribute__((visibility("default")))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define CALLER ((uintptr_t)__builtin_return_address(0))

/* Uses the initial-exec TLS model, because any other may call malloc on first use. */
static __thread __attribute__((tls_model("initial-exec"))) struct {
    unsigned int suspensions;
    uintptr_t reallocarray_caller;
    hl_malloc_tally unobserved;
    bool is_tallying;
} thread;

static const hl_malloc_observer *observer;

static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void (*free)(void *);
    int (*posix_memalign)(void **, size_t, size_t);
    void *(*aligned_alloc)(size_t, size_t);
    void *(*memalign)(size_t, size_t);
    void *(*valloc)(size_t);
    void *(*pvalloc)(size_t);
} next;

static enum { UNRESOLVED, RESOLVING, RESOLVED } stage;

/* Memory for dlsym, which may allocate while it looks up the real allocator. It is never reused, so it is always
 * zeroed. */
static _Alignas(max_align_t) char early_memory[16 << 10];
static size_t early_bytes;

static bool is_early(const void *block) { return (uintptr_t)block - (uintptr_t)early_memory < sizeof early_memory; }

static void *allocate_early(size_t size) {
    if (size >= sizeof early_memory - early_bytes) return NULL;
    void *block = early_memory + early_bytes;
    early_bytes += (size / _Alignof(max_align_t) + 1) * _Alignof(max_align_t);
    return block;
}

/* Looks up the real allocator. It also runs at the first allocation, because other libraries' constructors may run
 * before this one. It needs no lock: creating a thread allocates, so no second thread can exist yet. */
static __attribute__((constructor, noinline)) void resolve(void) {
    if (stage != UNRESOLVED) return;
    stage = RESOLVING;
    int saved_errno = errno;
#define FIND(name) next.name = (__typeof__(next.name))dlsym(RTLD_NEXT, #name)
    FIND(malloc), FIND(calloc), FIND(realloc), FIND(free), FIND(posix_memalign);
    FIND(aligned_alloc), FIND(memalign), FIND(valloc), FIND(pvalloc);
    errno = saved_errno;
    stage = RESOLVED;
}

static inline void *pass_on(hl_malloc_call *call) {
    switch (call->function) {
    case HL_MALLOC:
        return next.malloc(call->size);
    case HL_CALLOC:
        return next.calloc(1, call->size);
    case HL_REALLOC:
        return next.realloc(call->old_block, call->size);
    case HL_POSIX_MEMALIGN: {
        void *block = NULL;
        call->status = next.posix_memalign(&block, call->alignment, call->size);
        return call->status == 0 ? block : NULL;
    }
    case HL_ALIGNED_ALLOC:
        return next.aligned_alloc(call->alignment, call->size);
    case HL_MEMALIGN:
        return next.memalign(call->alignment, call->size);
    case HL_VALLOC:
        return next.valloc(call->size);
    case HL_PVALLOC:
        return next.pvalloc ? next.pvalloc(call->size) : NULL;
    }
    return NULL;
}

/* Restores the program's errno before the real allocator runs, and saves the allocator's afterwards, so that the
 * observer's changes to errno stay invisible. */
static void *perform(hl_malloc_call *call) {
    errno = call->error;
    void *block = pass_on(call);
    call->error = errno;
    return block;
}

/* Counts a call while there is no observer. musl's calloc and aligned allocators call malloc and so come back here, and
 * `is_tallying` keeps them from counting twice. */
static inline void *tally(hl_malloc_call *call) {
    if (thread.is_tallying) return pass_on(call);
    thread.unobserved.calls++;
    thread.unobserved.bytes += call->size;
    thread.is_tallying = true;
    void *block = pass_on(call);
    thread.is_tallying = false;
    return block;
}

/* Ruby turns an overflow of the machine stack into an exception, which must not happen while the observer holds a lock.
 * Touching the stack beforehand makes an imminent overflow happen here instead. */
static __attribute__((noinline)) void touch_machine_stack(void) {
    volatile char area[2048];
    area[0] = 0;
    (void)area[0];
}

static inline __attribute__((always_inline)) void *allocate(hl_malloc_call *call) {
    if (UNLIKELY(stage != RESOLVED)) {
        if (stage == RESOLVING) return call->alignment == 0 && !call->old_block ? allocate_early(call->size) : NULL;
        resolve();
    }
    const hl_malloc_observer *current = __atomic_load_n(&observer, __ATOMIC_ACQUIRE);
    if (!current) return tally(call);
    if (thread.suspensions) return pass_on(call);
    touch_machine_stack();
    call->error = errno;
    thread.suspensions++;
    void *block = current->allocate(call, perform);
    thread.suspensions--;
    errno = call->error;
    return block;
}

static void *out_of_memory(void) {
    errno = ENOMEM;
    return NULL;
}

EXPORTED void *malloc(size_t size) {
    return allocate(&(hl_malloc_call){.function = HL_MALLOC, .caller = CALLER, .size = size});
}

EXPORTED void *calloc(size_t count, size_t item_size) {
    size_t size;
    if (__builtin_mul_overflow(count, item_size, &size)) return out_of_memory();
    return allocate(&(hl_malloc_call){.function = HL_CALLOC, .caller = CALLER, .size = size});
}

EXPORTED void *realloc(void *old_block, size_t size) {
    hl_malloc_call call = {.function = HL_REALLOC, .size = size, .old_block = is_early(old_block) ? NULL : old_block};
    call.caller = thread.reallocarray_caller ? thread.reallocarray_caller : CALLER;
    void *block = allocate(&call);
    if (UNLIKELY(is_early(old_block)) && block) {
        size_t rest = (size_t)(early_memory + sizeof early_memory - (char *)old_block);
        memmove(block, old_block, size < rest ? size : rest);
    }
    return block;
}

/* Calls the process's first realloc, as glibc does, because an allocator that is loaded before this library may lack
 * reallocarray. */
EXPORTED void *reallocarray(void *old_block, size_t count, size_t item_size) {
    static void *(*volatile const first_realloc)(void *, size_t) = realloc;
    size_t size;
    if (__builtin_mul_overflow(count, item_size, &size)) return out_of_memory();
    thread.reallocarray_caller = CALLER;
    void *block = first_realloc(old_block, size);
    thread.reallocarray_caller = 0;
    return block;
}

EXPORTED int posix_memalign(void **result, size_t alignment, size_t size) {
    hl_malloc_call call = {
        .function = HL_POSIX_MEMALIGN, .caller = CALLER, .size = size, .alignment = alignment, .status = ENOMEM};
    void *block = allocate(&call);
    if (call.status == 0) *result = block;
    return call.status;
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size) {
    return allocate(
        &(hl_malloc_call){.function = HL_ALIGNED_ALLOC, .caller = CALLER, .size = size, .alignment = alignment});
}

EXPORTED void *memalign(size_t alignment, size_t size) {
    return allocate(&(hl_malloc_call){.function = HL_MEMALIGN, .caller = CALLER, .size = size, .alignment = alignment});
}

EXPORTED void *valloc(size_t size) {
    return allocate(&(hl_malloc_call){.function = HL_VALLOC, .caller = CALLER, .size = size});
}

EXPORTED void *pvalloc(size_t size) {
    return allocate(&(hl_malloc_call){.function = HL_PVALLOC, .caller = CALLER, .size = size});
}

EXPORTED void free(void *block) {
    if (!block || is_early(block)) return;
    if (UNLIKELY(stage != RESOLVED)) {
        if (stage == RESOLVING) return;
        resolve();
    }
    const hl_malloc_observer *current = __atomic_load_n(&observer, __ATOMIC_ACQUIRE);
    if (current && !thread.suspensions) {
        touch_machine_stack();
        int saved_errno = errno;
        thread.suspensions++;
        current->before_free(block);
        thread.suspensions--;
        errno = saved_errno;
    }
    next.free(block);
}

static void observe(const hl_malloc_observer *new_observer) {
    __atomic_store_n(&observer, new_observer, __ATOMIC_RELEASE);
}

static void suspend(void) { thread.suspensions++; }

static void resume(void) { thread.suspensions--; }

static hl_malloc_tally unobserved(void) { return thread.unobserved; }

EXPORTED const hl_malloc_preload heapline_malloc_preload_1 = {observe, suspend, resume, unobserved};
