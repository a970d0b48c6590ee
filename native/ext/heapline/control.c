#include "control.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <unistd.h>

#include "agent.h"
#include "gc_log.h"
#include "heap_snapshot.h"
#include "measure.h"
#include "tracker.h"

static hl_control stand_in;
volatile hl_control *hl_control_page = &stand_in;
uint32_t hl_control_news_seen;

static uint32_t pause_changes_seen;
static bool is_serving;

static void serve(void *unused);
static hl_job job = {.run = serve};

bool hl_control_connect(const char *run_dir) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/control", run_dir) >= (int)sizeof path) return false;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd < 0) return false;
    hl_control *page = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    if (page == MAP_FAILED || page->version != HL_CAPTURE_VERSION) return false;
    hl_control_page = page;
    hl_control_news_seen = page->news;
    pause_changes_seen = page->pause_changes;
    hl_tracker_set_paused(page->paused);
    hl_job_prepare(&job);
    hl_agent_prepare();
    return true;
}

static bool has_work_for_vm(void) {
    const volatile hl_commands *asked = &hl_control_page->asked, *served = &hl_capture_header->served;
    return asked->measure != served->measure || asked->collect != served->collect ||
           asked->snapshot != served->snapshot;
}

/* Runs on the agent thread, without the GVL. */
static void tick(void) {
    hl_capture_header->heartbeat_ms = hl_wall_clock_ms();
    if (!has_work_for_vm() || __atomic_load_n(&is_serving, __ATOMIC_RELAXED)) return;
    hl_job_trigger(&job);
    hl_agent_wake_main_thread();
}

static void apply_pause_and_reset(void) {
    if (pause_changes_seen != hl_control_page->pause_changes) {
        pause_changes_seen = hl_control_page->pause_changes;
        hl_tracker_set_paused(hl_control_page->paused);
    }
    uint32_t resets = hl_control_page->asked.reset;
    if (hl_capture_header->served.reset != resets) {
        hl_tracker_reset();
        hl_capture_header->served.reset = resets;
    }
}

void hl_control_take_news(void) {
    hl_control_news_seen = hl_control_page->news;
    apply_pause_and_reset();
    hl_agent_start(tick);
    if (has_work_for_vm()) hl_job_trigger(&job);
}

void hl_control_write_snapshot(void) {
    static unsigned int count;
    char name[32], path[PATH_MAX];
    snprintf(name, sizeof name, "heap-%u.snapshot", ++count);
    if (!hl_capture_path(path, name) || !hl_heap_snapshot_write(path, hl_control_has_option(HL_OPTION_HEAP_STRINGS))) {
        hl_capture_note(HL_PROBLEM_SNAPSHOT);
    }
}

static VALUE carry_out(VALUE unused) {
    apply_pause_and_reset();
    hl_commands asked = hl_control_page->asked, served = hl_capture_header->served;
    if (asked.collect != served.collect || asked.snapshot != served.snapshot) {
        hl_collect_and_measure();
    } else {
        hl_measure();
    }
    if (asked.snapshot != served.snapshot && hl_tracker_is_ready()) hl_control_write_snapshot();
    asked.reset = hl_capture_header->served.reset;
    hl_capture_header->served = asked;
    return unused;
}

static VALUE carry_out_uncounted(VALUE unused) { return hl_tracker_uncounted(carry_out, unused); }

static VALUE end_serving(VALUE unused) {
    hl_gc_log_set_serving(false);
    __atomic_store_n(&is_serving, false, __ATOMIC_RELAXED);
    return unused;
}

static void serve(void *unused) {
    (void)unused;
    if (is_serving || !hl_tracker_is_ready() || !has_work_for_vm()) return;
    __atomic_store_n(&is_serving, true, __ATOMIC_RELAXED);
    hl_gc_log_set_serving(true);
    rb_ensure(carry_out_uncounted, Qnil, end_serving, Qnil);
}

void hl_control_open_capture(void) {
    hl_capture_header->served = hl_control_page->asked;
    if (hl_control_has_option(HL_OPTION_LIVE) || hl_control_page->news != 0) hl_agent_start(tick);
}

void hl_control_close_capture(void) { hl_agent_stop(); }

void hl_control_after_fork(void) {
    is_serving = false;
    hl_agent_after_fork();
}

void hl_control_report_failure(void) { __atomic_fetch_add(&hl_control_page->failed_processes, 1, __ATOMIC_RELAXED); }
