#include "tracker/session.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>

#include "capture/attention.h"
#include "capture/capture.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "capture/names.h"
#include "malloc/observer.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "stacks/stacks.h"
#include "tracker/agent.h"
#include "units/calls.h"

static uint32_t epoch;
static char run_dir[PATH_MAX];

void hl_session_close(void) {
    hl_attention |= HL_IS_CLOSED;
    hl_agent_stop();
    hl_malloc_close();
    hl_gc_log_close();
    hl_calls_close_capture();
    hl_objects_clear();
    hl_rows_close();
    hl_stacks_close();
    hl_classes_close();
    hl_names_close();
    hl_capture_close();
}

static bool open_capture(void) {
    epoch++;
    if (!(hl_capture_open(run_dir[0] ? run_dir : NULL) && hl_names_open() && hl_classes_open() && hl_stacks_open() &&
          hl_rows_open())) {
        hl_session_close();
        hl_control_report_failure();
        return false;
    }
    hl_calls_open_capture();
    hl_gc_log_open();
    hl_capture_header->served = hl_control_page->asked;
    if (hl_control_has_option(HL_OPTION_LIVE) || hl_control_page->news != 0) hl_agent_start();
    hl_malloc_open();
    hl_capture_publish();
    hl_attention &= ~(uint32_t)(HL_IS_CLOSED | HL_IS_SETTLED);
    return true;
}

/* The child may be about to exec, so the real work waits until it allocates. Private tables need none. */
static void after_fork_in_child(void) {
    hl_agent_after_fork();
    if (run_dir[0] && !(hl_attention & HL_IS_CLOSED)) hl_attention |= HL_IS_FORKED;
}

bool hl_session_open(const char *dir) {
    if (snprintf(run_dir, sizeof run_dir, "%s", dir ? dir : "") >= (int)sizeof run_dir) return false;
    static bool watches_forks;
    if (!watches_forks) watches_forks = pthread_atfork(NULL, NULL, after_fork_in_child) == 0;
    return open_capture();
}

bool hl_session_is_ready(void) {
    if (hl_attention & HL_IS_FORKED) {
        int saved_errno = errno;
        hl_attention &= ~(uint32_t)HL_IS_FORKED;
        hl_session_close();
        open_capture();
        errno = saved_errno;
    }
    return !(hl_attention & HL_IS_CLOSED);
}

uint32_t hl_session_epoch(void) { return epoch; }

void hl_session_reset(void) {
    if (!hl_session_is_ready()) return;
    epoch++;
    hl_objects_clear();
    hl_rows_reset();
    hl_calls_reset();
    hl_malloc_reset();
    hl_gc_log_reset();
}
