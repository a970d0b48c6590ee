/* What the preload library (native/malloc/preload.c) and the tracker know of each other. */
#ifndef HL_BASE_PRELOAD_INTERFACE_H
#define HL_BASE_PRELOAD_INTERFACE_H

#include <stddef.h>
#include <stdint.h>

/* The name under which the library exports its hl_malloc_preload. Raise the number with any change to these types. */
#define HL_MALLOC_PRELOAD_SYMBOL "heapline_malloc_preload_1"

typedef struct {
    enum {
        HL_MALLOC,
        HL_CALLOC,
        HL_REALLOC,
        HL_POSIX_MEMALIGN,
        HL_ALIGNED_ALLOC,
        HL_MEMALIGN,
        HL_VALLOC,
        HL_PVALLOC,
    } function;
    uintptr_t caller; /* the return address */
    size_t size, alignment;
    void *old_block;
    int error, status; /* used only by the preload library */
} hl_malloc_call;

/* The library calls these on any thread. What they allocate themselves is not observed, and they may change errno. */
typedef struct {
    /* Calls `perform` once and returns its result. */
    void *(*allocate)(hl_malloc_call *call, void *(*perform)(hl_malloc_call *));
    void (*before_free)(void *block);
} hl_malloc_observer;

typedef struct {
    uint64_t bytes, calls;
} hl_malloc_tally;

typedef struct {
    /* Sets the observer, or removes it for NULL. Calls that are under way on other threads still use the old one. */
    void (*observe)(const hl_malloc_observer *observer);
    /* The current thread is not observed between `suspend` and `resume`. Such pairs may be nested. */
    void (*suspend)(void);
    void (*resume)(void);
    /* What the current thread has asked for while there was no observer. */
    hl_malloc_tally (*unobserved)(void);
} hl_malloc_preload;

#endif
