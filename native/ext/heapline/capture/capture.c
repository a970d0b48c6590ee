#include "capture/capture.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "capture/folder.h"
#include "capture/table.h"

static hl_table header_table = {.name = "header", .record_bytes = sizeof(hl_header), .limit = 1};

uint64_t hl_wall_clock_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

bool hl_capture_open(const char *run_dir) {
    if (run_dir && !hl_folder_make(run_dir)) {
        hl_table_last_problem = hl_problem_of(errno);
        return false;
    }
    if (!hl_table_open(&header_table)) return false;
    hl_header *header = hl_table_at(&header_table, 0);
    hl_header_move_to(header);
    header->version = HL_CAPTURE_VERSION;
    header->pid = (uint32_t)getpid();
    header->parent_pid = (uint32_t)getppid();
    header->started_ms = hl_wall_clock_ms();
    return true;
}

void hl_capture_publish(void) { hl_table_commit(&header_table, 1); }

void hl_capture_close(void) {
    hl_header_move_to(NULL);
    hl_table_close(&header_table);
    hl_folder_forget();
}
