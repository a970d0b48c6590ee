#include "deep/own_calls.h"

#include "capture/counting.h"
#include "deep/birth_order.h"
#include "deep/call_history.h"
#include "deep/effects.h"
#include "deep/value_hash.h"
#include "stacks/own_stacks.h"
#include "units/events.h"
#include "units/fibers.h"

static const hl_text PLAIN_CALL = HL_TEXT("{\"type\":\"method-call\"}");
static const hl_text CALL_WITH_BLOCK = HL_TEXT("{\"type\":\"method-call\",\"hasBlock\":true}");
static const hl_text CALL_ON_FRESH_RECEIVER = HL_TEXT("{\"type\":\"method-call\",\"hasFreshReceiver\":true}");
static const hl_text REPEAT_ON_EQUAL_RECEIVER = HL_TEXT("{\"type\":\"repeat\"}");
static const hl_text REPEAT_ON_SAME_RECEIVER = HL_TEXT("{\"type\":\"repeat\",\"hasSameReceiver\":true}");

typedef struct {
    hl_history *history;
    uint32_t stack;
    hl_obstacle obstacle;
} marking;

static void mark_part(VALUE part, void *data) {
    const marking *it = data;
    hl_history_mark(it->history, part, it->stack, it->obstacle);
}

/* Whether the receiver could remember a result in a variable, and was made by the running call of a unit, so that the
 * result would probably not outlive that. Outside units, the run takes that call's place. */
static bool is_fresh(VALUE receiver, const hl_call *unit_call) {
    if (!RB_TYPE_P(receiver, T_OBJECT) || RB_OBJ_FROZEN(receiver)) return false;
    return unit_call ? hl_call_that_made(receiver) == unit_call : hl_birth_of(receiver) != 0;
}

/* The low bit of each key is set because 0 cannot be one. */
static void find_keys(hl_open_frame *call, const hl_vm_context *vm_context, hl_history *history) {
    const hl_vm_frame *frame = call->frame;
    hl_hasher hasher = {.hash = hl_identity_of(frame->iseq)};
    hl_hash_value(&hasher, frame->self);
    hasher.visit_part = mark_part;
    hasher.data = &(marking){history, call->stack, HL_ARGUMENT_WAS_CHANGED};
    const VALUE *variables;
    const size_t count = hl_vm_variables(vm_context, frame, &variables);
    for (size_t i = 0; i < count; i++) hl_hash_value(&hasher, variables[i]);
    call->key = hasher.hash | 1;
    call->key_with_identity = hl_hash_with(hasher.hash, hl_identity_of(frame->self)) | 1;
}

void hl_own_call_begin(hl_deep_fiber *fiber) {
    const uint32_t stack = hl_stack_of_work(fiber->vm_context);
    if (stack == HL_STACK_FULL || stack == HL_STACK_TRUNCATED || hl_is_own_stack(stack)) return;
    const hl_fiber *work = hl_fiber_at(fiber->vm_context);
    hl_open_frame *call = &fiber->frames[fiber->frame_count - 1];
    call->is_own_call = true;
    call->unit_call = work->work.call;
    call->stack = stack;
    call->path = work->context.path;
    call->generation = hl_history_generation();
    call->first_birth = hl_next_birth;
    call->objects_before = fiber->objects;
    call->obstacle_stack = HL_NONE;
    call->has_fresh_receiver = is_fresh(call->frame->self, work->call);
    /* In a method's own scope, the word that would lead to an outer scope holds the block. */
    call->has_block = call->frame->ep[0] & HL_ENV_IS_LOCAL && call->frame->ep[-1] != 0;

    hl_history *history = call->has_block ? NULL : hl_history_of(call->unit_call);
    if (!history) return;
    find_keys(call, fiber->vm_context, history);
    const uint64_t *earlier_result = hl_word_map_find(&history->results, call->key);
    if (!earlier_result) return;
    call->is_repeat = true;
    call->earlier_result = *earlier_result;
    call->has_same_receiver = hl_word_map_find(&history->results, call->key_with_identity);
    call->outer_repeat = fiber->repeat;
    fiber->repeat = (hl_frame_link)fiber->frame_count;
    hl_effects_begin_repeat(fiber);
}

/* A call that does not return gets a hash that no other call has. */
static uint64_t remember_result(const hl_open_frame *call, VALUE result) {
    static uint64_t calls_without_result;
    hl_history *history = hl_history_of(call->unit_call);
    if (!history) return 0;
    hl_hasher hasher = {.first_new_birth = call->first_birth, .visit_part = mark_part};
    hasher.data = &(marking){history, call->stack, HL_RESULT_WAS_CHANGED};
    if (result == Qundef) {
        hasher.hash = ++calls_without_result;
    } else {
        hl_hash_value(&hasher, result);
    }
    hl_history_add(history, call->key, hasher.hash);
    hl_history_add(history, call->key_with_identity, hasher.hash);
    return hasher.hash;
}

static void count_repeat(const hl_deep_fiber *fiber, const hl_open_frame *call, uint64_t result, uint64_t objects) {
    const hl_text json = call->has_same_receiver ? REPEAT_ON_SAME_RECEIVER : REPEAT_ON_EQUAL_RECEIVER;
    hl_event event = hl_event_at(call->stack, call->path, json);
    const hl_open_frame *outer = call->outer_repeat ? hl_linked_frame(fiber, call->outer_repeat) : NULL;
    if (outer && outer->generation == call->generation) hl_event_set_origin(&event, outer->stack);
    hl_events_count(&event, objects);
    if (call->obstacle) {
        hl_obstacle_count(call->obstacle, call->stack, call->path, call->obstacle_stack);
    } else if (result != call->earlier_result) {
        hl_obstacle_count(HL_OTHER_RESULT, call->stack, call->path, HL_NONE);
    }
}

void hl_own_call_end(hl_deep_fiber *fiber, VALUE result) {
    hl_open_frame *call = &fiber->frames[fiber->frame_count - 1];
    if (call->is_repeat) {
        hl_effects_end_repeat(fiber);
        fiber->repeat = call->outer_repeat;
    }
    bool has_lost_unit = call->unit_call != 0 && !hl_call_of(call->unit_call);
    if (has_lost_unit || call->generation != hl_history_generation() || hl_counting_is_paused()) return;

    const uint64_t objects = fiber->objects - call->objects_before;
    const hl_text json = call->has_block            ? CALL_WITH_BLOCK
                         : call->has_fresh_receiver ? CALL_ON_FRESH_RECEIVER
                                                    : PLAIN_CALL;
    const hl_event event = hl_event_at(call->stack, call->path, json);
    hl_events_count(&event, objects);
    if (call->key == 0) return;
    const uint64_t result_hash = remember_result(call, result);
    if (call->is_repeat) count_repeat(fiber, call, result_hash, objects);
}
