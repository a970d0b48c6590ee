#include "stacks/stack_cache.h"

#include "stacks/folded_stacks.h"
#include "stacks/frame_keys.h"
#include "stacks/frames.h"
#include "stacks/last_stack.h"
#include "stacks/leaf_lines.h"
#include "stacks/nodes.h"

#if HL_KNOWN_LAYOUT

#define CACHE_BITS 15

static hl_stack_hash_entry stacks[1 << CACHE_BITS];

bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg) {
    const hl_vm_context *context = arg->context;
    if (arg->event != RUBY_INTERNAL_EVENT_NEWOBJ || context->top != arg->top) return false;
    uintptr_t start = (uintptr_t)context->stack, top = (uintptr_t)context->top;
    uintptr_t end = start + context->stack_words * sizeof(VALUE);
    if (top < start || top >= end || (end - top) % sizeof(hl_vm_frame) != 0) return false;
    for (const hl_vm_frame *frame = context->top + 1; (uintptr_t)frame < end; frame++) {
        if ((uintptr_t)frame->sp < start || (uintptr_t)frame->sp > top) return false;
    }
    /* The checks above have shown that these are frames, so it is safe to follow their pointers. */
    for (const hl_vm_frame *frame = context->top; frame < hl_vm_dummy_frame(context); frame++) {
        if (!RB_FIXNUM_P(frame->ep[0])) return false;
    }
    return true;
}

static uint64_t top_frame_key(const hl_vm_frame *frame, bool in_hook) {
    if (!hl_runs_bytecode(frame)) return hl_c_frame_key(frame);
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(frame->iseq);
    size_t words = bytecode->size + (HL_HOOK_ADVANCES_PC && in_hook);
    bool is_within = (uintptr_t)frame->pc - (uintptr_t)bytecode->instructions <= words * sizeof(VALUE);
    return is_within ? hl_top_pc_key(frame, in_hook) : frame->iseq | HL_KEY_NO_PC;
}

/* The line of the running instruction. The program counter, at `position`, has already passed that instruction. */
static int line_before(VALUE iseq, size_t position) { return (int)rb_iseq_line_no(iseq, position ? position - 1 : 0); }

static int line_of(const hl_vm_frame *frame, uint64_t key) {
    if (key & HL_KEY_NO_PC) return HL_LINE_UNKNOWN;
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(frame->iseq);
    size_t position = (size_t)(frame->pc - bytecode->instructions);
    if (!(key & HL_KEY_ADVANCED_PC) || position == 0) return line_before(frame->iseq, position);
    int previous = line_before(frame->iseq, position - 1), next = line_before(frame->iseq, position);
    /* Some instructions have no line. */
    if (previous == 0 || next == 0) return previous + next;
    return hl_leaf_lines_may_be_running(bytecode, position - 1) ? next : previous;
}

/* A block takes the name of its method. Code from another file, such as an evaluated template, keeps its own. */
static uint32_t describe_ruby_frame(const hl_vm_frame *frame, uint64_t key) {
    VALUE method = hl_vm_method_entry(frame);
    if (!method || rb_profile_frame_path(method) != rb_profile_frame_path(frame->iseq)) method = frame->iseq;
    hl_frame described = hl_frame_describe(frame->iseq, method, line_of(frame, key));
    if ((frame->ep[0] & HL_ENV_KIND_MASK) == HL_ENV_KIND_HANDLER) described.flags |= HL_FRAME_IS_HANDLER;
    hl_frame_set_source(&described, frame->iseq);
    return hl_frame_number(&described);
}

/* HL_NONE for the frames that a backtrace leaves out. */
static uint32_t describe_c_frame(VALUE method) {
    if (!NIL_P(rb_profile_frame_path(method)) || !RTEST(rb_profile_frame_method_name(method))) return HL_NONE;
    hl_frame described = hl_frame_describe(method, method, 0);
    return hl_frame_number(&described);
}

/* Adds a frame to the stack `parent`. Even if the table is full it remembers the key, because a row may be cached under
 * a hash that includes the key, and that hash must be invalidated when the code is freed. */
static uint32_t push_frame(uint32_t parent, uint64_t key, const hl_vm_frame *frame) {
    uint32_t number = HL_NONE;
    if (key != 0 && !hl_frame_keys_recall(key, &number)) {
        bool is_ruby = hl_runs_bytecode(frame);
        bool is_code = is_ruby || hl_vm_is_imemo((VALUE)key, HL_IMEMO_METHOD_ENTRY);
        if (is_code) number = is_ruby ? describe_ruby_frame(frame, key) : describe_c_frame((VALUE)key);
        /* If the key could not be remembered, nothing will notice when its object is freed. So invalidate the hashes
         * now. */
        bool is_safe = is_code ? hl_frame_keys_remember(key, is_ruby ? frame->iseq : (VALUE)key,
                                                        is_ruby && hl_is_eval(frame), number)
                               : RB_SPECIAL_CONST_P((VALUE)key);
        if (!is_safe) hl_last_stack_invalidate();
    }
    return number == HL_NONE || parent == HL_STACK_FULL ? parent : hl_stack_push(parent, number);
}

static inline bool recall(hl_stack_hash hash, uint32_t *stack) {
    const hl_stack_hash_entry *entry = &stacks[hl_stack_hash_index(hash, CACHE_BITS)];
    if (!hl_stack_hash_matches(entry, hash)) return false;
    *stack = entry->value;
    return true;
}

static inline uint32_t remember(hl_stack_hash hash, uint32_t stack) {
    if (stack != HL_STACK_FULL) stacks[hl_stack_hash_index(hash, CACHE_BITS)] = hl_stack_hash_entry_of(hash, stack);
    return stack;
}

uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_stack_hash hash) {
    uint32_t stack = HL_NONE;
    if (recall(hash, &stack)) return stack;

    const hl_seen_stack *last = &hl_last_stack;
    size_t known = last->depth;
    while (known > 0 && !recall(last->frames[known].outer, &stack)) known--;
    for (const hl_vm_frame *frame = context->top + (last->depth - known); frame > context->top; frame--) {
        stack = remember(last->frames[++known].outer, push_frame(stack, hl_outer_frame_key(frame), frame));
    }
    return remember(hash, push_frame(stack, top_frame_key(context->top, in_hook), context->top));
}

uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook) {
    hl_stack_hash hash = hl_last_stack_hash(context, in_hook);
    if (!hl_stack_hash_is_none(hash)) return hl_stack_cache_resolve(context, in_hook, hash);
    return context->top && context->top < hl_vm_dummy_frame(context) ? HL_STACK_FULL : HL_NONE;
}

#else

bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg) {
    (void)arg;
    return false;
}

uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook) {
    (void)context, (void)in_hook;
    return HL_STACK_FULL;
}

uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_stack_hash hash) {
    (void)hash;
    return hl_stack_cache_lookup(context, in_hook);
}

#endif
