#include "malloc/pages.h"

#include "malloc/ledger.h"

/* GC.stat shows a new page within this many calls to the allocator after the calloc of the page's descriptor. */
#define CALLS_TO_WAIT 3

typedef struct {
    uintptr_t caller;
    size_t size_bytes;
} call_site;

static VALUE allocated_key, freed_key;
static uint64_t page_bytes;
static size_t counted_at_gc;
static unsigned int calls_to_wait;

/* The call site that allocates page descriptors. No exported symbol names it, so it is learned: it is the site of the
 * last calloc before the count of pages rose. */
static call_site descriptors;
static struct {
    call_site site;
    void *block;
    uint64_t pages_before;
} candidate;

static void prepare(void) {
    if (page_bytes) return;
    allocated_key = RB_ID2SYM(rb_intern("total_allocated_pages"));
    freed_key = RB_ID2SYM(rb_intern("total_freed_pages"));
    VALUE constants = rb_const_get(rb_mGC, rb_intern("INTERNAL_CONSTANTS"));
    VALUE size = rb_hash_lookup(constants, RB_ID2SYM(rb_intern("HEAP_PAGE_SIZE")));
    /* Another collector than Ruby's default has no such pages. */
    page_bytes = RB_FIXNUM_P(size) ? (uint64_t)RB_FIX2LONG(size) : 0;
}

static hl_heap_pages read_pages(void) {
    if (!page_bytes) return (hl_heap_pages){0};
    return (hl_heap_pages){rb_gc_stat(allocated_key), rb_gc_stat(freed_key), page_bytes};
}

hl_heap_pages hl_heap_pages_read(void) {
    prepare();
    return read_pages();
}

void hl_pages_count(void) {
    hl_heap_pages pages = read_pages();
    counted_at_gc = rb_gc_count();
    hl_ledger_set_heap_pages(pages);
    if (!candidate.block || pages.allocated != candidate.pages_before + 1) return;
    descriptors = candidate.site;
    hl_ledger_correct(candidate.block, &(hl_malloc_place){.reason = HL_FOR_HEAP_PAGE, .caller = descriptors.caller});
    candidate.block = NULL;
}

static bool is_descriptor(const hl_malloc_call *call) {
    return call->caller == descriptors.caller && call->size == descriptors.size_bytes;
}

bool hl_pages_check_call(const hl_malloc_call *call) {
    if (HL_UNLIKELY(calls_to_wait > 0 || counted_at_gc != rb_gc_count())) {
        hl_pages_count();
        if (calls_to_wait > 0) calls_to_wait--;
    }
    /* Where the system's pages are larger than Ruby's, the page itself comes from posix_memalign. */
    return is_descriptor(call) || (call->alignment >= call->size && call->size == page_bytes);
}

void hl_pages_note_result(const hl_malloc_call *call, void *block) {
    if (call->function != HL_CALLOC || (descriptors.caller && !is_descriptor(call))) return;
    calls_to_wait = CALLS_TO_WAIT;
    if (descriptors.caller) return;
    candidate.site = (call_site){call->caller, call->size};
    candidate.block = block;
    candidate.pages_before = read_pages().allocated;
}
