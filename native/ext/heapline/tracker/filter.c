#include "tracker/filter.h"

#include "capture/counting.h"
#include "capture/control.h"
#include "objects/rows.h"
#include "stacks/stacks.h"
#include "tracker/commands.h"
#include "tracker/session.h"
#include "units/fibers.h"

static uint32_t require_depth;
static bool settled_for_main_only;

uint32_t hl_filter_allocation(const rb_trace_arg_t *arg) {
    if (!hl_session_is_ready()) return HL_NONE;
    if (hl_control_has_changed()) hl_commands_apply_changes();
    if (hl_counting_is_own_work()) return HL_NONE;
    if (hl_counting_flags & HL_IN_REQUIRE) {
        hl_fibers_learn(arg);
        uint32_t stack = hl_stack_in_hook(arg);
        if (stack != HL_NONE && hl_stack_ruby_depth(stack) <= require_depth) return HL_NONE;
        hl_counting_flags &= ~(uint32_t)HL_IN_REQUIRE;
    }
    if (hl_counting_flags & HL_IS_SETTLED) {
        if (settled_for_main_only && rb_thread_current() != rb_thread_main()) return HL_NONE;
        if (hl_stack_ruby_depth(hl_stack_in_hook(arg)) == 0) return HL_NONE;
        hl_counting_flags &= ~(uint32_t)HL_IS_SETTLED;
        hl_capture_header->state = HL_RUNNING;
    }
    uint32_t tag = hl_counting_tag();
    if (hl_counting_flags & HL_IS_PAUSED) return tag == 0 ? HL_NONE : tag | HL_TAG_UNLISTED;
    return tag;
}

void hl_filter_skip_rest_of_require(void) {
    /* Count every Ruby frame except that of the file being required. An allocation on a deeper stack ends the
     * skipping. */
    uint32_t depth = hl_stack_ruby_depth(hl_stack_of(NULL));
    require_depth = depth > 0 ? depth - 1 : 0;
    hl_counting_flags |= HL_IN_REQUIRE;
}

void hl_filter_mark_settled(uint32_t state, bool others_go_on) {
    hl_capture_header->state = state;
    settled_for_main_only = !others_go_on;
    hl_counting_flags |= HL_IS_SETTLED;
}
