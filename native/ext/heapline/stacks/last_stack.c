#include "stacks/last_stack.h"

#include "base/own_memory.h"

hl_seen_stack hl_last_stack;

static uint64_t generation;

void hl_last_stack_invalidate(void) {
    generation++;
    hl_last_stack.context = NULL;
}

/* Forgets the last stack, as after a switch of fibers. The stamps on this fiber's frames cannot be trusted, because the
 * counter may have wrapped around since they were set. */
static __attribute__((noinline)) bool start_afresh(const hl_vm_context *context, size_t depth) {
    hl_seen_stack *last = &hl_last_stack;
    if (!hl_ensure_capacity(&last->frames, &last->capacity, depth + 1, sizeof *last->frames)) return false;
    last->frames[0].outer = hl_stack_hash_with(HL_STACK_HASH_SEED, generation + 1);
    last->context = context;
    last->depth = 0;
    return true;
}

hl_stack_hash hl_last_stack_catch_up(const hl_vm_context *context) {
    hl_seen_stack *last = &hl_last_stack;
    const hl_vm_frame *top = context->top, *outermost = hl_vm_dummy_frame(context) - 1;
    if (HL_UNLIKELY(!top || top > outermost)) return (hl_stack_hash){0};
    size_t depth = (size_t)(outermost - top);
    if (HL_UNLIKELY(context != last->context || depth >= last->capacity) && !start_afresh(context, depth)) {
        return (hl_stack_hash){0};
    }

    size_t known = depth < last->depth ? depth : last->depth;
    hl_seen_frame *seen = &last->frames[known];
    const hl_vm_frame *frame = outermost - known;
    for (; frame < outermost && hl_vm_stamp_of(frame) != seen->stamp; frame++) seen--;

    /* Set the low bit, because 0 means no stamp. */
    const uint32_t stamp = (last->stamp += 2) | 1;
    hl_stack_hash outer = seen->outer;
    while (frame > top) {
        outer = hl_stack_hash_with(hl_hash_before(frame, outer), hl_outer_frame_key(frame));
        hl_vm_set_stamp(--frame, stamp);
        *++seen = (hl_seen_frame){outer, stamp};
    }
    last->depth = depth;
    return outer;
}
