/* The run's control file: one mapped page through which the server commands every process. */
#ifndef HL_CAPTURE_CONTROL_H
#define HL_CAPTURE_CONTROL_H

#include "capture/header.h"

enum {
    HL_OPTION_LIVE = 1,
    HL_OPTION_HEAP = 2,
    HL_OPTION_HEAP_STRINGS = 4,
    HL_OPTION_DISABLE_GC = 8,
    HL_OPTION_MALLOC = 16,
    HL_OPTION_REPORT_GETS = 32,
    HL_OPTION_DEEP = 64
};

typedef struct {
    uint32_t version;
    uint32_t options;
    uint32_t change_stamp; /* gets a new random value after any of the next three fields changes */
    uint32_t paused, pause_changes;
    hl_commands asked;
    uint32_t failed_processes; /* written by processes that could not make a capture */
    uint32_t failure_causes;   /* their hl_problem bits */
} hl_control;

/* Never NULL: outside a run it points at a zeroed placeholder. */
HL_SHARED volatile hl_control *hl_control_page;
HL_SHARED uint32_t hl_control_stamp_seen;

static inline bool hl_control_has_changed(void) { return hl_control_page->change_stamp != hl_control_stamp_seen; }

static inline bool hl_control_has_option(uint32_t option) { return hl_control_page->options & option; }

bool hl_control_connect(const char *run_dir);

/* The folder of the control file. Empty outside a run. */
const char *hl_control_run_dir(void);

/* Whether a command that needs the VM has yet to be served. Any thread may ask. */
bool hl_control_has_work_for_vm(void);

void hl_control_report_failure(hl_problem cause);
void hl_control_withdraw_failure(void);

#endif
