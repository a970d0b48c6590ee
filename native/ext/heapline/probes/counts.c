#include "probes/counts.h"

#include "base/word_map.h"
#include "capture/counting.h"
#include "probes/writing.h"
#include "units/events.h"
#include "units/fibers.h"

/* Large enough for every event except the description of a large model, which gets a buffer on the heap. */
#define USUAL_EVENT_BYTES 1024

void hl_count_for_call(const hl_trace *trace, hl_measure_kind measure, uint64_t amount) {
    hl_call *call = hl_fiber_at(trace->vm_context)->call;
    if (call && hl_stack_of_work(trace->vm_context) != HL_STACK_FULL) call->record.measures[measure] += amount;
}

/* A pointer to the epoch (see hl_session_epoch) in which the action last ran for its `once_for` objects, which are
 * identified by address. NULL when out of memory. */
static uint64_t *once_flag(const hl_action *action, hl_reading *reading) {
    static hl_word_map epoch_by_objects;
    uint64_t key = (uintptr_t)action;
    for (size_t i = 0; i < action->once_for->operand_count; i++) {
        key = hl_mix(key ^ hl_evaluate(action->once_for->operands[i], reading).object);
    }
    /* The low bit is set because 0 cannot be a key. */
    if (!hl_word_map_find(&epoch_by_objects, key | 1)) hl_word_map_put(&epoch_by_objects, key | 1, 0);
    return hl_word_map_find(&epoch_by_objects, key | 1);
}

static bool is_due(const hl_action *action, hl_reading *reading) {
    if (!action->once_for) return action->verb == HL_DESCRIBE_CODE || !hl_counting_is_paused();
    uint64_t *epoch = once_flag(action, reading);
    if (!epoch || *epoch == hl_session_epoch() || hl_stack_of_work(reading->trace->vm_context) == HL_STACK_FULL)
        return false;
    *epoch = hl_session_epoch();
    return true;
}

static uint64_t amount_of(VALUE value) {
    if (RB_FIXNUM_P(value)) return (uint64_t)RB_FIX2LONG(value);
    return RB_TYPE_P(value, T_ARRAY) ? (uint64_t)RARRAY_LEN(value) : 0;
}

void hl_count_event(const hl_action *action, VALUE subject, hl_reading *reading) {
    if (!is_due(action, reading)) return;
    char usual[USUAL_EVENT_BYTES];
    hl_writer writer = {.bytes = usual, .capacity = sizeof usual};
    VALUE larger = Qnil;
    for (hl_write_json(&writer, action->event, reading); writer.length > writer.capacity;) {
        larger = rb_str_buf_new((long)writer.length);
        writer = (hl_writer){.bytes = RSTRING_PTR(larger), .capacity = writer.length};
        hl_write_json(&writer, action->event, reading);
    }
    const uint64_t amount = amount_of(hl_evaluate(action->amount, reading).object);
    if (!hl_reading_may_act(reading)) return;
    const hl_vm_context *vm_context = reading->trace->vm_context;
    const bool is_lasting = action->verb == HL_DESCRIBE_CODE;
    const uint32_t stack = is_lasting ? hl_stack_of(vm_context) : hl_stack_of_work(vm_context);
    if (stack == HL_STACK_FULL) return;
    const uint32_t path = is_lasting ? 0 : hl_fiber_at(vm_context)->context.path;
    hl_event event = hl_event_at(stack, path, (hl_text){writer.bytes, writer.length});
    event.is_lasting = is_lasting;
    hl_event_set_subject(&event, subject);
    hl_events_count(&event, amount);
    RB_GC_GUARD(larger);
}
