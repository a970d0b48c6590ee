#include "deep/obstacles.h"

#include "units/events.h"

#define EVENT(cause) HL_TEXT("{\"type\":\"obstacle\",\"cause\":\"" cause "\"}")

static const hl_text EVENTS[] = {
    [HL_OTHER_RESULT] = EVENT("other-result"),
    [HL_CHANGED_OLDER_OBJECT] = EVENT("change"),
    [HL_ACTED_OUTSIDE] = EVENT("outside"),
    [HL_READ_WHAT_VARIES] = EVENT("varies"),
    [HL_RAN_STATEMENT] = EVENT("statement"),
    [HL_CANNOT_TELL] = EVENT("unknown"),
    [HL_RESULT_WAS_CHANGED] = EVENT("result-changed"),
    [HL_ARGUMENT_WAS_CHANGED] = EVENT("argument-changed"),
};

void hl_obstacle_count(hl_obstacle obstacle, uint32_t stack, uint32_t path, uint32_t cause_stack) {
    hl_event event = hl_event_at(stack, path, EVENTS[obstacle]);
    if (cause_stack != HL_NONE) hl_event_set_origin(&event, cause_stack);
    hl_events_count(&event, 0);
}
