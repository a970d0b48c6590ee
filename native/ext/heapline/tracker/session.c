#include "tracker/session.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <unistd.h>

#include "capture/counting.h"
#include "capture/capture.h"
#include "capture/control.h"
#include "capture/gc_log.h"
#include "capture/kept.h"
#include "capture/names.h"
#include "malloc/observer.h"
#include "memory/surveys.h"
#include "objects/grown_objects.h"
#include "objects/late_classes.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "objects/shared_buffers.h"
#include "objects/sites.h"
#include "stacks/stacks.h"
#include "tracker/agent.h"
#include "units/fibers.h"
#include "units/volumes.h"

/* A forked child that has no free descriptor for its capture tries again after this many attempts to use it. */
#define DESCRIPTOR_RETRY_INTERVAL 16

static uint32_t epoch, attempts_without_descriptor;
static char run_dir[PATH_MAX];

void hl_session_close(void) {
    hl_counting_flags |= HL_IS_CLOSED;
    hl_agent_stop();
    hl_malloc_close();
    hl_gc_log_close();
    hl_surveys_close();
    hl_grown_clear();
    hl_calls_close_capture();
    hl_fibers_forget_origins();
    hl_objects_clear();
    hl_buffers_clear();
    hl_sites_forget_all();
    hl_volumes_close();
    hl_table_close(&hl_rows);
    hl_table_close(&hl_measurements);
    hl_stacks_close();
    hl_late_classes_forget_numbers();
    hl_classes_close();
    hl_names_close();
    hl_capture_close();
}

static bool open_capture(bool is_forked) {
    epoch++;
    hl_table_last_problem = HL_PROBLEM_NO_MEMORY;
    if (!(hl_capture_open(run_dir[0] ? run_dir : NULL) && hl_names_open() && hl_classes_open() && hl_stacks_open() &&
          hl_rows_open(&hl_rows) && hl_measurements_open(&hl_measurements))) {
        hl_session_close();
        hl_control_report_failure(hl_table_last_problem);
        return false;
    }
    hl_surveys_open(is_forked);
    hl_calls_open_capture();
    hl_gc_log_open();
    hl_capture_header->served = hl_control_page->asked;
    if (hl_control_has_option(HL_OPTION_LIVE) || hl_control_page->change_stamp != 0) hl_agent_start();
    hl_malloc_open();
    hl_kept_give_files_away();
    hl_capture_publish();
    hl_counting_flags &= ~(uint32_t)(HL_IS_CLOSED | HL_IS_SETTLED);
    return true;
}

/* Only sets a flag, because the child may be about to exec. Its capture is opened when it first allocates. Tables in
 * private memory need no new capture. */
static void after_fork_in_child(void) {
    hl_agent_after_fork();
    attempts_without_descriptor = 0;
    if (run_dir[0] && !(hl_counting_flags & HL_IS_CLOSED)) hl_counting_flags |= HL_IS_FORKED;
}

bool hl_session_open(const char *dir) {
    if (snprintf(run_dir, sizeof run_dir, "%s", dir ? dir : "") >= (int)sizeof run_dir) return false;
    static bool watches_forks;
    if (!watches_forks) watches_forks = pthread_atfork(NULL, NULL, after_fork_in_child) == 0;
    return open_capture(false);
}

static bool has_free_descriptor(void) {
    int fd = open("/dev/null", O_RDONLY | O_CLOEXEC);
    return fd >= 0 ? close(fd) == 0 : hl_problem_of(errno) != HL_PROBLEM_NO_DESCRIPTORS;
}

static HL_COLD void open_in_child(void) {
    if (!(hl_counting_flags & HL_IS_CLOSED)) hl_session_close();
    if (attempts_without_descriptor % DESCRIPTOR_RETRY_INTERVAL != 0 || !has_free_descriptor()) {
        if (attempts_without_descriptor++ == 0) hl_control_report_failure(HL_PROBLEM_NO_DESCRIPTORS);
        return;
    }
    hl_counting_flags &= ~(uint32_t)HL_IS_FORKED;
    if (!open_capture(true) || attempts_without_descriptor == 0) return;
    hl_control_withdraw_failure();
    hl_capture_note(HL_PROBLEM_NO_DESCRIPTORS);
}

bool hl_session_is_ready(void) {
    if (hl_counting_flags & HL_IS_FORKED) {
        int saved_errno = errno;
        open_in_child();
        errno = saved_errno;
    }
    return !(hl_counting_flags & HL_IS_CLOSED);
}

uint32_t hl_session_epoch(void) { return epoch; }

void hl_session_reset(void) {
    if (!hl_session_is_ready()) return;
    epoch++;
    hl_objects_clear();
    hl_buffers_clear();
    hl_rows_reset();
    hl_volumes_reset();
    hl_surveys_reset();
    hl_grown_clear();
    hl_calls_reset();
    hl_malloc_reset();
    hl_gc_log_reset();
}
