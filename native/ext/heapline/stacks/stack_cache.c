#include "stacks/stack_cache.h"

#include "base/own_memory.h"
#include "stacks/frames.h"
#include "stacks/leaf_lines.h"
#include "stacks/nodes.h"

#if HL_KNOWN_LAYOUT

/* A frame's key is its program counter, or its method entry if it has none. Both are aligned, which leaves room
 * for marks. */
#define KEY_ADVANCED_PC 1 /* the top frame under HL_HOOK_ADVANCES_PC */
#define KEY_NO_PC 2       /* the iseq of a JIT frame that has not stored its program counter */

#define CACHE_BITS 15

typedef struct {
    size_t depth;
    uint64_t method_entry;
} c_frame;

/* The last stack but for its top frame, outermost first. `prints[n]` is that of its outer n frames. */
static struct {
    const VALUE **pcs;
    hl_print *prints;
    c_frame *c_frames;
    size_t depth, c_frame_count;
    size_t pcs_capacity, prints_capacity, c_frames_capacity;
} last;

static hl_print_entry stacks[1 << CACHE_BITS];
static bool is_stale = true;

void hl_stack_cache_invalidate(void) { is_stale = true; }

bool hl_stack_cache_fits_layout(const hl_vm_trace_arg *arg) {
    const hl_vm_context *context = arg->context;
    if (arg->event != RUBY_INTERNAL_EVENT_NEWOBJ || context->top != arg->top) return false;
    uintptr_t start = (uintptr_t)context->stack, top = (uintptr_t)context->top;
    uintptr_t end = start + context->stack_words * sizeof(VALUE);
    if (top < start || top >= end || (end - top) % sizeof(hl_vm_frame) != 0) return false;
    for (const hl_vm_frame *frame = context->top + 1; (uintptr_t)frame < end; frame++) {
        if ((uintptr_t)frame->sp < start || (uintptr_t)frame->sp > top) return false;
    }
    return true;
}

static inline uint64_t c_frame_key(const hl_vm_frame *frame) {
    const VALUE own_scope = HL_ENV_IS_LOCAL | HL_ENV_IS_C_FRAME;
    VALUE word = frame->ep[-2];
    return HL_LIKELY((frame->ep[0] & own_scope) == own_scope) ? word : hl_vm_method_entry(frame);
}

static inline uint64_t top_frame_key(const hl_vm_frame *frame, bool in_hook) {
    if (!frame->pc || (frame->ep[0] & HL_ENV_IS_C_FRAME)) return c_frame_key(frame);
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(frame->iseq);
    bool is_advanced = HL_HOOK_ADVANCES_PC && in_hook;
    uintptr_t offset = (uintptr_t)frame->pc - (uintptr_t)bytecode->instructions;
    if (HL_UNLIKELY(offset > (bytecode->size + is_advanced) * sizeof(VALUE))) return frame->iseq | KEY_NO_PC;
    return (uintptr_t)frame->pc | (is_advanced ? KEY_ADVANCED_PC : 0);
}

/* A position is that of the program counter, which has already passed the instruction that is running. */
static int line_before(VALUE iseq, size_t position) { return (int)rb_iseq_line_no(iseq, position ? position - 1 : 0); }

static int line_of(const hl_vm_frame *frame, uint64_t key) {
    if (key & KEY_NO_PC) return HL_LINE_UNKNOWN;
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(frame->iseq);
    size_t position = (size_t)(frame->pc - bytecode->instructions);
    if (!(key & KEY_ADVANCED_PC) || position == 0) return line_before(frame->iseq, position);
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

/* Past a full table it still remembers the key, since a row may be cached under a print that holds it. */
static uint32_t push_frame(uint32_t parent, uint64_t key, const hl_vm_frame *frame) {
    uint32_t number = HL_NONE;
    if (key != 0 && !hl_frames_recall(key, &number)) {
        bool is_ruby = frame->pc && !(frame->ep[0] & HL_ENV_IS_C_FRAME);
        bool is_code = is_ruby || hl_vm_is_imemo((VALUE)key, HL_IMEMO_METHOD_ENTRY);
        if (is_code) number = is_ruby ? describe_ruby_frame(frame, key) : describe_c_frame((VALUE)key);
        /* A key that is not remembered would not be dropped when its object dies. */
        bool is_safe = is_code ? hl_frames_remember(key, is_ruby ? frame->iseq : (VALUE)key, number)
                               : RB_SPECIAL_CONST_P((VALUE)key);
        if (!is_safe) is_stale = true;
    }
    return number == HL_NONE || parent == HL_STACK_FULL ? parent : hl_stack_push(parent, number);
}

static inline uint64_t outer_frame_key(const hl_vm_frame *frame) {
    const VALUE *pc = hl_vm_pc(frame);
    return pc ? (uintptr_t)pc : c_frame_key(frame);
}

/* How many outer frames are as they were. Frame `i` from the outside is at `outermost - i`. */
static inline size_t keep_unchanged(const hl_vm_frame *outermost, size_t depth) {
    size_t same = 0, comparable = depth < last.depth ? depth : last.depth;
    const VALUE **pcs = last.pcs;
    const hl_vm_frame *frame = outermost;
    for (; same + 4 <= comparable; same += 4, frame -= 4) {
        if (hl_vm_pc(frame) != pcs[same] || hl_vm_pc(frame - 1) != pcs[same + 1] ||
            hl_vm_pc(frame - 2) != pcs[same + 2] || hl_vm_pc(frame - 3) != pcs[same + 3]) {
            break;
        }
    }
    for (; same < comparable && hl_vm_pc(frame) == pcs[same]; frame--) same++;

    /* One call site can reach different C methods. */
    size_t kept = 0;
    for (; kept < last.c_frame_count && last.c_frames[kept].depth < same; kept++) {
        const c_frame *known = &last.c_frames[kept];
        if (c_frame_key(outermost - known->depth) == known->method_entry) continue;
        same = known->depth;
        break;
    }
    last.c_frame_count = kept;
    return same;
}

static HL_COLD bool prepare(size_t depth) {
    static uint64_t generation;
    if (!hl_ensure_capacity(&last.pcs, &last.pcs_capacity, depth + 1, sizeof *last.pcs) ||
        !hl_ensure_capacity(&last.prints, &last.prints_capacity, depth + 1, sizeof *last.prints) ||
        !hl_ensure_capacity(&last.c_frames, &last.c_frames_capacity, depth + 1, sizeof *last.c_frames)) {
        is_stale = true;
        return false;
    }
    if (is_stale) {
        last.prints[0] = hl_print_with(HL_EMPTY_PRINT, ++generation);
        last.depth = last.c_frame_count = 0;
        is_stale = false;
    }
    return true;
}

hl_print hl_stack_cache_print(const hl_vm_context *context, bool in_hook) {
    const hl_vm_frame *top = context->top, *outermost = hl_vm_dummy_frame(context) - 1;
    if (HL_UNLIKELY(!top || top > outermost)) return (hl_print){0};
    size_t depth = (size_t)(outermost - top);
    if (HL_UNLIKELY(is_stale || depth >= last.c_frames_capacity) && !prepare(depth)) return (hl_print){0};

    size_t i = keep_unchanged(outermost, depth);
    hl_print outer = last.prints[i];
    for (; i < depth; i++) {
        const hl_vm_frame *frame = outermost - i;
        uint64_t key = outer_frame_key(frame);
        if (!(last.pcs[i] = hl_vm_pc(frame))) last.c_frames[last.c_frame_count++] = (c_frame){i, key};
        last.prints[i + 1] = outer = hl_print_with(outer, key);
    }
    last.depth = depth;
    return hl_print_with(outer, top_frame_key(top, in_hook));
}

static inline bool recall(hl_print print, uint32_t *stack) {
    const hl_print_entry *entry = &stacks[hl_print_place(print, CACHE_BITS)];
    if (!hl_print_is_at(entry, print)) return false;
    *stack = entry->value;
    return true;
}

static inline uint32_t remember(hl_print print, uint32_t stack) {
    if (stack != HL_STACK_FULL) stacks[hl_print_place(print, CACHE_BITS)] = hl_print_entry_of(print, stack);
    return stack;
}

uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_print print) {
    uint32_t stack = HL_NONE;
    if (recall(print, &stack)) return stack;

    size_t known = last.depth;
    while (known > 0 && !recall(last.prints[known], &stack)) known--;
    for (const hl_vm_frame *frame = context->top + (last.depth - known); frame > context->top; frame--) {
        stack = remember(last.prints[++known], push_frame(stack, outer_frame_key(frame), frame));
    }
    return remember(print, push_frame(stack, top_frame_key(context->top, in_hook), context->top));
}

uint32_t hl_stack_cache_lookup(const hl_vm_context *context, bool in_hook) {
    hl_print print = hl_stack_cache_print(context, in_hook);
    if (!hl_print_is_none(print)) return hl_stack_cache_resolve(context, in_hook, print);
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

hl_print hl_stack_cache_print(const hl_vm_context *context, bool in_hook) {
    (void)context, (void)in_hook;
    return (hl_print){0};
}

uint32_t hl_stack_cache_resolve(const hl_vm_context *context, bool in_hook, hl_print print) {
    (void)print;
    return hl_stack_cache_lookup(context, in_hook);
}

void hl_stack_cache_invalidate(void) {}

#endif
