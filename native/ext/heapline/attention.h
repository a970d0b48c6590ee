/* How the tracker tells the hooks which allocations count. */
#ifndef HL_ATTENTION_H
#define HL_ATTENTION_H

#include "base.h"

/* Reasons to look closer at an allocation. With none, the hook takes its short path. */
enum {
    HL_IS_CLOSED = 1 << 0,
    HL_IS_FORKED = 1 << 1,
    HL_IS_PAUSED = 1 << 2,
    HL_IS_TAGGED = 1 << 3,
    HL_IN_OWN_WORK = 1 << 4,
    HL_IN_REQUIRE = 1 << 5,
    HL_IS_SETTLED = 1 << 6,
};

HL_SHARED uint32_t hl_attention;

/* The new object's tag, or HL_NONE if it does not count. */
uint32_t hl_look_closer(const rb_trace_arg_t *arg);

#endif
