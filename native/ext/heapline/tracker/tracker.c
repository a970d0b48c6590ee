#include "tracker/tracker.h"

#include "capture/counting.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "malloc/observer.h"
#include "stacks/stacks.h"
#include "tracker/commands.h"
#include "tracker/hooks.h"
#include "tracker/measure.h"
#include "tracker/session.h"

static bool is_started;

bool hl_tracker_start(const char *dir) {
    if (is_started) return hl_session_is_ready();
    hl_measure_prepare();
    hl_hooks_prepare();
    hl_stacks_configure();
    if (!dir || hl_control_has_option(HL_OPTION_MALLOC)) hl_malloc_prepare(hl_commands_apply_changes);
    hl_capture_describe_process();
    if (dir) hl_gc_log_prepare();
    if (!hl_session_open(dir)) return false;

    hl_hooks_install();
    is_started = true;
    return true;
}

void hl_tracker_stop(void) {
    if (!is_started) return;
    is_started = false;
    hl_session_close();
    hl_counting_flags &= HL_IS_CLOSED | HL_IN_OWN_WORK | HL_IS_TAGGED;
    hl_hooks_remove();
}
