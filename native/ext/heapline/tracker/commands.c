#include "tracker/commands.h"

#include <errno.h>
#include <limits.h>

#include "capture/counting.h"
#include "capture/control.h"
#include "capture/folder.h"
#include "capture/gc_log.h"
#include "heap/snapshot.h"
#include "memory/surveys.h"
#include "tracker/agent.h"
#include "tracker/measure.h"
#include "tracker/session.h"
#include "units/volumes.h"

static uint32_t pause_changes_seen;

static void serve(void *unused);

bool hl_commands_listen(const char *run_dir) {
    if (!hl_control_connect(run_dir)) return false;
    pause_changes_seen = hl_control_page->pause_changes;
    hl_counting_set_paused(hl_control_page->paused);
    hl_agent_prepare(serve);
    return true;
}

static void apply_pause_and_reset(void) {
    if (pause_changes_seen != hl_control_page->pause_changes) {
        pause_changes_seen = hl_control_page->pause_changes;
        hl_counting_set_paused(hl_control_page->paused);
    }
    uint32_t resets = hl_control_page->asked.reset;
    if (hl_capture_header->served.reset != resets) {
        hl_session_reset();
        hl_capture_header->served.reset = resets;
    }
}

void hl_commands_apply_changes(void) {
    hl_control_stamp_seen = hl_control_page->change_stamp;
    apply_pause_and_reset();
    hl_agent_start();
    if (hl_control_has_work_for_vm()) hl_agent_schedule_serve();
}

void hl_commands_write_snapshot(void) {
    static unsigned int count;
    char name[32], path[PATH_MAX];
    /* A snapshot names rows, and is read until the run ends. */
    if (count == 0) hl_volumes_hold();
    snprintf(name, sizeof name, "heap-%u.snapshot", ++count);
    int saved_errno = errno, base = hl_capture_path(path, name);
    if (base == -1 || !hl_heap_snapshot_write(base, path, hl_control_has_option(HL_OPTION_HEAP_STRINGS))) {
        hl_capture_header->snapshot_problem = hl_problem_of(errno);
        hl_capture_note(HL_PROBLEM_SNAPSHOT);
    }
    errno = saved_errno;
}

static void acknowledge(hl_commands asked) {
    asked.reset = hl_capture_header->served.reset;
    hl_capture_header->served = asked;
}

static VALUE carry_out(VALUE unused) {
    apply_pause_and_reset();
    hl_commands asked = hl_control_page->asked, served = hl_capture_header->served;
    if (asked.collect != served.collect || asked.snapshot != served.snapshot) {
        hl_collect_and_measure();
        hl_survey();
    } else {
        hl_survey_if_stale();
        hl_measure();
    }
    if (asked.snapshot != served.snapshot && hl_session_is_ready()) hl_commands_write_snapshot();
    acknowledge(asked);
    return unused;
}

static VALUE carry_out_uncounted(VALUE unused) { return hl_uncounted(carry_out, unused); }

static VALUE end_serving(VALUE unused) {
    hl_gc_log_set_serving(false);
    hl_agent_set_serving(false);
    return unused;
}

static void serve(void *unused) {
    (void)unused;
    if (hl_agent_is_serving() || !hl_session_is_ready() || !hl_control_has_work_for_vm()) return;
    /* The figures are final, so only acknowledge the command. The exiting VM has removed the hooks, and a GC now would
     * free objects without an event. */
    if (hl_counting_flags & HL_IS_SETTLED) {
        acknowledge(hl_control_page->asked);
        return;
    }
    hl_agent_set_serving(true);
    hl_gc_log_set_serving(true);
    rb_ensure(carry_out_uncounted, Qnil, end_serving, Qnil);
}
