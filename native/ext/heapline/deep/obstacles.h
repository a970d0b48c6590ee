/* The reasons why a method's result cannot simply be remembered. server/model/profile/events.ts explains each. */
#ifndef HL_DEEP_OBSTACLES_H
#define HL_DEEP_OBSTACLES_H

#include "base/base.h"

typedef enum {
    HL_NO_OBSTACLE,
    HL_OTHER_RESULT,
    HL_CHANGED_OLDER_OBJECT,
    HL_ACTED_OUTSIDE,
    HL_READ_WHAT_VARIES,
    HL_RAN_STATEMENT,
    HL_CANNOT_TELL,
    HL_RESULT_WAS_CHANGED,
    HL_ARGUMENT_WAS_CHANGED,
} hl_obstacle;

/* Counts an event for the call with this stack. `cause_stack` is where the obstacle was met, or HL_NONE. */
void hl_obstacle_count(hl_obstacle obstacle, uint32_t stack, uint32_t path, uint32_t cause_stack);

#endif
