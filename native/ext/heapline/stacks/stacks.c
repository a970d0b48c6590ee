#include "stacks/stacks.h"

#include <stdlib.h>
#include <string.h>

#include "base/call_watch.h"
#include "capture/counting.h"
#include "capture/header.h"
#include "sources/compiled.h"
#include "stacks/folded_stacks.h"
#include "stacks/frame_keys.h"
#include "stacks/frames.h"
#include "stacks/lasting_stacks.h"
#include "stacks/leaf_lines.h"
#include "stacks/own_stacks.h"
#include "stacks/phase.h"
#include "stacks/stack_api.h"
#include "stacks/stack_cache.h"

/* The cache is trusted once it has agreed with the public API on this many stacks. */
#define INITIAL_CHECKS 100

hl_stack_mode hl_stacks_mode;
static uint32_t initial_checks_left;

static bool has_zjit;

static void use_public_api(void) {
    hl_stacks_mode = HL_PUBLIC_API;
    if (!(hl_counting_flags & HL_IS_FORKED)) hl_capture_note(HL_PROBLEM_PUBLIC_STACKS);
    hl_stacks_forget_all_code();
}

static void before_zjit(VALUE trace, void *unused) {
    (void)trace, (void)unused;
    has_zjit = true;
    if (!(hl_counting_flags & HL_IS_FORKED)) hl_capture_note(HL_PROBLEM_ZJIT);
    use_public_api();
}

/* Whether ZJIT is on. If it is off, this also starts watching for the program to turn it on. */
static bool is_zjit_on(void) {
    static bool is_watching;
    VALUE vm = rb_path2class("RubyVM");
    VALUE zjit = rb_const_defined_at(vm, rb_intern("ZJIT")) ? rb_const_get_at(vm, rb_intern("ZJIT")) : Qnil;
    if (NIL_P(zjit) || !rb_respond_to(zjit, rb_intern("enable"))) return false;
    if (RTEST(rb_funcall(zjit, rb_intern("enabled?"), 0))) return true;
    if (!is_watching) hl_before_each_call(zjit, "enable", before_zjit);
    is_watching = true;
    return false;
}

bool hl_stacks_can_read_frames(void) { return hl_stacks_mode != HL_PUBLIC_API; }

void hl_stacks_configure(void) {
    const char *choice = getenv("HEAPLINE_STACKS");
    hl_stacks_mode = HL_CHECKED_AT_FIRST;
    initial_checks_left = INITIAL_CHECKS;
    if (choice && strcmp(choice, "check") == 0) hl_stacks_mode = HL_ALWAYS_CHECKED;
    if (!HL_KNOWN_LAYOUT || (choice && strcmp(choice, "api") == 0)) hl_stacks_mode = HL_PUBLIC_API;
    if ((has_zjit = HL_ZJIT_HIDES_FRAMES && is_zjit_on())) hl_stacks_mode = HL_PUBLIC_API;
    hl_frames_learn(CLASS_OF(rb_path2class("Heapline::Native")));
    if (hl_stacks_mode != HL_PUBLIC_API) hl_leaf_lines_learn();

    hl_nodes_configure();
    hl_folded_stacks_configure();
}

bool hl_stacks_open(void) {
    if (has_zjit) hl_capture_note(HL_PROBLEM_ZJIT);
    if (hl_stacks_mode == HL_PUBLIC_API) hl_capture_note(HL_PROBLEM_PUBLIC_STACKS);
    hl_capture_header->checks_every_stack = hl_stacks_mode == HL_ALWAYS_CHECKED;
    hl_capture_header->stacks_limit = hl_stacks_limit();
    return hl_frames_open() && hl_nodes_open(&hl_nodes);
}

void hl_stacks_close(void) {
    hl_frames_close();
    hl_nodes_close();
    hl_lasting_stacks_close();
    hl_phase_forget_frames();
    hl_own_stacks_forget_frames();
    hl_stacks_forget_numbers();
}

void hl_stacks_forget_numbers(void) {
    hl_lasting_stacks_forget_numbers();
    hl_phase_forget_nodes();
    hl_last_stack_invalidate();
}

static uint32_t or_truncated(uint32_t stack) {
    return HL_UNLIKELY(stack == HL_STACK_FULL) ? HL_STACK_TRUNCATED : stack;
}

static uint32_t give_up_on_cache(void) {
    use_public_api();
    return hl_stack_api_current();
}

static HL_COLD uint32_t checked_stack(const hl_vm_trace_arg *arg) {
    if (!hl_stack_cache_fits_layout(arg)) return give_up_on_cache();
    uint32_t stack = hl_stack_cache_lookup(arg->context, true);
    if (stack == HL_STACK_FULL || (hl_capture_header->problems & HL_PROBLEM_FOLDED)) return stack;
    hl_capture_header->checked_stacks++;
    if (hl_stack_api_agrees(stack, hl_vm_pc(arg->top) != NULL)) {
        if (hl_stacks_mode == HL_CHECKED_AT_FIRST && stack != HL_NONE && --initial_checks_left == 0)
            hl_stacks_mode = HL_TRUSTED;
        return stack;
    }
    if (hl_stacks_mode == HL_CHECKED_AT_FIRST) return give_up_on_cache();
    hl_capture_header->mismatched_stacks++;
    return stack;
}

uint32_t hl_stack_in_hook(const rb_trace_arg_t *public_arg) {
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)public_arg;
    if (HL_LIKELY(hl_stacks_mode == HL_TRUSTED)) return or_truncated(hl_stack_cache_lookup(arg->context, true));
    return or_truncated(hl_stacks_mode == HL_PUBLIC_API ? hl_stack_api_current() : checked_stack(arg));
}

/* Without the cache, the stack is found first and its hash is made from its number. This holds the latest pair. */
static struct {
    hl_stack_hash hash;
    uint32_t stack;
} uncached;

hl_stack_hash hl_stack_hash_uncached(const rb_trace_arg_t *arg) {
    uncached.stack = hl_stack_in_hook(arg);
    /* Start with the word 0. The cache's hashes start with a higher word, so the two kinds stay apart. */
    return uncached.hash = hl_stack_hash_with(hl_stack_hash_with(HL_STACK_HASH_SEED, 0), uncached.stack);
}

uint32_t hl_stack_of_hash(const rb_trace_arg_t *arg, hl_stack_hash hash) {
    if (hash.first == uncached.hash.first && hash.second == uncached.hash.second) return uncached.stack;
    return or_truncated(hl_stack_cache_resolve(((const hl_vm_trace_arg *)arg)->context, true, hash));
}

uint32_t hl_stack_of(const hl_vm_context *context) {
    return or_truncated(context && hl_stacks_mode == HL_TRUSTED ? hl_stack_cache_lookup(context, false)
                                                                : hl_stack_api_current());
}

bool hl_stacks_forget_code(VALUE dead_imemo) {
    bool may_be_code = !HL_KNOWN_LAYOUT || hl_vm_is_imemo(dead_imemo, HL_IMEMO_ISEQ) ||
                       hl_vm_is_imemo(dead_imemo, HL_IMEMO_METHOD_ENTRY);
    if (!may_be_code) return false;
    hl_compiled_note_death(dead_imemo);
    hl_code_kind kind = hl_frame_keys_forget(dead_imemo);
    if (kind == HL_EVAL_CODE) hl_last_stack_invalidate_evals();
    if (kind == HL_OTHER_CODE) hl_last_stack_invalidate();
    return kind == HL_OTHER_CODE;
}

void hl_stacks_forget_all_code(void) {
    hl_frame_keys_forget_all();
    hl_last_stack_invalidate();
}
