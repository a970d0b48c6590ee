#include "capture/control.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <unistd.h>

static hl_control placeholder;
volatile hl_control *hl_control_page = &placeholder;
uint32_t hl_control_stamp_seen;
static char connected_dir[PATH_MAX];

bool hl_control_connect(const char *run_dir) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/control", run_dir) >= (int)sizeof path) return false;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd < 0) return false;
    hl_control *page = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    if (page == MAP_FAILED || page->version != HL_CAPTURE_VERSION) return false;
    hl_control_page = page;
    hl_control_stamp_seen = page->change_stamp;
    snprintf(connected_dir, sizeof connected_dir, "%s", run_dir);
    return true;
}

const char *hl_control_run_dir(void) { return connected_dir; }

bool hl_control_has_work_for_vm(void) {
    const volatile hl_commands *asked = &hl_control_page->asked, *served = &hl_capture_header->served;
    return asked->measure != served->measure || asked->collect != served->collect ||
           asked->snapshot != served->snapshot;
}

void hl_control_report_failure(hl_problem cause) {
    __atomic_fetch_or(&hl_control_page->failure_causes, cause, __ATOMIC_RELAXED);
    __atomic_fetch_add(&hl_control_page->failed_processes, 1, __ATOMIC_RELAXED);
}

void hl_control_withdraw_failure(void) { __atomic_fetch_sub(&hl_control_page->failed_processes, 1, __ATOMIC_RELAXED); }
