/* Hashes the current stack at a cost that depends on how many frames are new, and not on its depth. Each frame that has
 * been hashed gets a stamp (see vm_frames.h). If a frame still has its stamp, it has not returned, so its callers are
 * unchanged and their hash can be reused. */
#ifndef HL_STACKS_LAST_STACK_H
#define HL_STACKS_LAST_STACK_H

#include "base/stack_hash.h"
#include "base/vm_frames.h"

/* A frame's key is its program counter, or its method entry if it has none. Both are aligned, so the two low bits are
 * free for these marks. */
#define HL_KEY_ADVANCED_PC 1 /* the top frame under HL_HOOK_ADVANCES_PC */
#define HL_KEY_NO_PC 2       /* the iseq of a JIT frame that has not stored its program counter */

/* No frame's key has both marks, so a word that has them cannot be mistaken for a frame. */
#define HL_NOT_A_KEY (HL_KEY_ADVANCED_PC | HL_KEY_NO_PC)

typedef struct {
    hl_stack_hash outer; /* the hash of this frame's callers */
    uint32_t stamp;
} hl_seen_frame;

typedef struct {
    const hl_vm_context *context; /* NULL once the hashes are stale */
    hl_seen_frame *frames;        /* outermost first */
    size_t depth, capacity;       /* the top frame is at `depth` */
    uint32_t stamp;
    uint64_t freed_evals;
} hl_seen_stack;

HL_SHARED hl_seen_stack hl_last_stack;

/* Makes all later hashes differ from earlier ones, which invalidates every cache of them. Call it when a frame's key
 * may come to mean another frame, as when code is freed. */
void hl_last_stack_invalidate(void);

/* The same, for only the stacks that run the top level of an `eval`. Apps evaluate code in most requests, and all other
 * stacks stay cached when it is freed. */
static inline void hl_last_stack_invalidate_evals(void) { hl_last_stack.freed_evals++; }

static inline bool hl_is_eval(const hl_vm_frame *frame) {
    return (frame->ep[0] & HL_ENV_KIND_MASK) == HL_ENV_KIND_EVAL;
}

/* The hash to which a frame's key is added, given that of its callers. */
static inline hl_stack_hash hl_hash_before(const hl_vm_frame *frame, hl_stack_hash outer) {
    return HL_UNLIKELY(hl_is_eval(frame)) ? hl_stack_hash_with(outer, hl_last_stack.freed_evals << 2 | HL_NOT_A_KEY)
                                          : outer;
}

/* Stamps the new frames, and returns the hash of all frames but the top one. Returns a zero hash if there is no frame
 * or no memory. */
hl_stack_hash hl_last_stack_catch_up(const hl_vm_context *context);

static inline uint64_t hl_c_frame_key(const hl_vm_frame *frame) {
    const VALUE own_scope = HL_ENV_IS_LOCAL | HL_ENV_IS_C_FRAME;
    VALUE word = frame->ep[-2];
    return HL_LIKELY((frame->ep[0] & own_scope) == own_scope) ? word : hl_vm_method_entry(frame);
}

static inline uint64_t hl_outer_frame_key(const hl_vm_frame *frame) {
    const VALUE *pc = hl_vm_pc(frame);
    return pc ? (uintptr_t)pc : hl_c_frame_key(frame);
}

static inline bool hl_runs_bytecode(const hl_vm_frame *frame) {
    return frame->pc && !(frame->ep[0] & HL_ENV_IS_C_FRAME);
}

static inline uint64_t hl_top_pc_key(const hl_vm_frame *frame, bool in_hook) {
    return (uintptr_t)frame->pc | (HL_HOOK_ADVANCES_PC && in_hook ? HL_KEY_ADVANCED_PC : 0);
}

/* The hash of a fiber's whole stack. Returns a zero hash if there is no frame or no memory. */
static inline hl_stack_hash hl_last_stack_hash(const hl_vm_context *context, bool in_hook) {
    hl_stack_hash outer = hl_last_stack_catch_up(context);
    if (HL_UNLIKELY(hl_stack_hash_is_none(outer))) return outer;
    const hl_vm_frame *top = context->top;
    if (!hl_runs_bytecode(top)) return hl_stack_hash_with(outer, hl_c_frame_key(top));
    /* A JIT frame's program counter may be left over from other code. Adding the iseq to the hash is quicker than
     * checking for that. */
    return hl_stack_hash_with(hl_stack_hash_with(hl_hash_before(top, outer), top->iseq), hl_top_pc_key(top, in_hook));
}

#endif
