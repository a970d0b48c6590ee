#include "api/mwrap.h"

#include "base/own_memory.h"
#include "malloc/ledger.h"
#include "tracker/session.h"

static VALUE exit_block;

static VALUE is_tracking_malloc(VALUE self) {
    (void)self;
    return hl_session_is_ready() && hl_ledger_is_open() ? Qtrue : Qfalse;
}

/* Formats a native caller the way backtrace_symbols(3) formats an address that has no symbol. */
static VALUE describe_caller(uint32_t number) {
    hl_malloc_caller caller;
    if (number == HL_NONE || !hl_malloc_read_caller(number, &caller)) return Qnil;
    return rb_sprintf("%s[0x%llx]", caller.path, (unsigned long long)caller.file_offset);
}

/* [number, stack, native caller, bytes, calls, frees, sum of lifespans, longest lifespan] for each row. */
static VALUE read_malloc_rows(VALUE self) {
    (void)self;
    VALUE rows = rb_ary_new();
    hl_malloc_row row;
    for (uint32_t number = 0; hl_malloc_read_row(number, &row); number++) {
        if (row.calls == 0) continue;
        rb_ary_push(rows,
                    rb_ary_new_from_args(8, UINT2NUM(number), row.stack == HL_NONE ? Qnil : UINT2NUM(row.stack),
                                         describe_caller(row.caller), ULL2NUM(row.bytes), ULL2NUM(row.calls),
                                         ULL2NUM(row.frees), ULL2NUM(row.lifespan_sum), UINT2NUM(row.lifespan_max)));
    }
    return rows;
}

static VALUE read_malloc_totals(VALUE self) {
    (void)self;
    hl_malloc_totals totals = hl_malloc_read_totals();
    return rb_assoc_new(ULL2NUM(totals.allocated_bytes), ULL2NUM(totals.freed_bytes));
}

typedef struct {
    uintptr_t address;
    size_t slots, used_slots;
} page;

typedef struct {
    page *pages;
    size_t count, capacity;
} page_list;

static int list_page(void *start, void *end, size_t stride, void *data) {
    page_list *list = data;
    if (!hl_ensure_capacity(&list->pages, &list->capacity, list->count + 1, sizeof(page))) return 1;
    page found = {.address = (uintptr_t)start};
    for (VALUE slot = (VALUE)start; slot < (VALUE)end; slot += stride, found.slots++) {
        found.used_slots += RB_BUILTIN_TYPE(slot) != T_NONE;
    }
    list->pages[list->count++] = found;
    return 0;
}

/* [address of the first slot, slots, slots in use] for each page of Ruby's heap. */
static VALUE read_heap_pages(VALUE self) {
    (void)self;
    page_list list = {0};
    rb_objspace_each_objects(list_page, &list);
    VALUE pages = rb_ary_new();
    for (size_t i = 0; i < list.count; i++) {
        page found = list.pages[i];
        rb_ary_push(pages, rb_ary_new_from_args(3, ULL2NUM(found.address), SIZET2NUM(found.slots),
                                                SIZET2NUM(found.used_slots)));
    }
    hl_release(list.pages);
    return pages;
}

static VALUE after_at_exit(VALUE self) {
    exit_block = rb_block_proc();
    return self;
}

static void call_exit_block(VALUE unused) {
    (void)unused;
    if (exit_block) rb_proc_call_with_block(exit_block, 0, NULL, Qnil);
}

void hl_mwrap_watch_exit(void) { rb_set_end_proc(call_exit_block, Qnil); }

void hl_mwrap_define(VALUE native) {
    rb_gc_register_address(&exit_block);
    rb_define_singleton_method(native, "malloc?", is_tracking_malloc, 0);
    rb_define_singleton_method(native, "read_malloc_rows", read_malloc_rows, 0);
    rb_define_singleton_method(native, "read_malloc_totals", read_malloc_totals, 0);
    rb_define_singleton_method(native, "read_heap_pages", read_heap_pages, 0);
    rb_define_singleton_method(native, "after_at_exit", after_at_exit, 0);
}
