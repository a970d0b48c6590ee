#include "objects/share_sites.h"

#include <string.h>
#include <unwind.h>

#define CALLERS_TO_READ 12
#define SAMPLE_BYTES 1000

hl_share_site_list hl_share_sites;

#if HL_BORN_WITH_LAYOUT

void hl_share_sites_learn(void) {}

#else

/* The machine stack at the last birth. */
typedef struct {
    uintptr_t callers[CALLERS_TO_READ], words[HL_ALLOCATOR_FRAME_WORDS];
    size_t caller_count;
} birth;

static birth last;

static _Unwind_Reason_Code add_caller(struct _Unwind_Context *frame, void *unused) {
    (void)unused;
    last.callers[last.caller_count++] = (uintptr_t)_Unwind_GetIP(frame);
    return last.caller_count < CALLERS_TO_READ ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static void on_birth(VALUE data, rb_trace_arg_t *arg) {
    (void)data;
    last = (birth){0};
    memcpy(last.words, arg, sizeof last.words);
    _Unwind_Backtrace(add_caller, NULL);
}

static VALUE drop_first_byte(VALUE string) { return rb_str_drop_bytes(string, 1); }

/* Finds the first return address in which the last birth differs from an ordinary String's. Stores it in `address`, and
 * returns its offset in words from the hook's argument, or 0 if it was not found. */
static size_t find_site(const birth *ordinary, uintptr_t *address) {
    size_t depth = 0;
    while (depth < last.caller_count && last.callers[depth] == ordinary->callers[depth]) depth++;
    if (depth == last.caller_count) return 0;
    *address = last.callers[depth];
    for (size_t place = HL_ALLOCATOR_FRAME_WORDS - 1; place > 0; place--) {
        if (last.words[place] == *address) return place;
    }
    return 0;
}

void hl_share_sites_learn(void) {
    static VALUE (*const SHARERS[HL_SHARE_SITE_COUNT])(VALUE) = {rb_str_new_frozen, rb_str_tmp_frozen_acquire,
                                                                 drop_first_byte};
    if (hl_share_sites.place != 0) return;
    VALUE was_disabled = rb_gc_disable();
    hl_add_hook(on_birth, RUBY_INTERNAL_EVENT_NEWOBJ);
    for (size_t i = 0; i < HL_SHARE_SITE_COUNT; i++) {
        VALUE sample = rb_str_new(NULL, SAMPLE_BYTES);
        birth ordinary = last;
        SHARERS[i](sample);
        size_t place = find_site(&ordinary, &hl_share_sites.addresses[i]);
        hl_share_sites.place = i == 0 || place == hl_share_sites.place ? place : 0;
    }
    hl_remove_hook(on_birth);
    if (!RTEST(was_disabled)) rb_gc_enable();
}

#endif
