#include "capture.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "table.h"

static hl_table header_table = {.name = "header", .record_bytes = sizeof(hl_header), .limit = 1};
static char folder[PATH_MAX];

/* Also what a forked child copies its title from. */
static hl_header stand_in;
hl_header *hl_capture_header = &stand_in;

uint64_t hl_wall_clock_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

bool hl_capture_is_on_disk(void) { return folder[0] != '\0'; }

bool hl_capture_path(char *path, const char *name) {
    return hl_capture_is_on_disk() && snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

bool hl_capture_open(const char *run_dir) {
    /* The suffix keeps apart the programs that one pid runs through exec. */
    if (run_dir &&
        (snprintf(folder, PATH_MAX, "%s/process-%d-XXXXXX", run_dir, (int)getpid()) >= PATH_MAX || !mkdtemp(folder))) {
        return false;
    }
    if (!hl_table_open(&header_table)) return false;
    hl_header *header = hl_capture_header = hl_table_at(&header_table, 0);
    header->version = HL_CAPTURE_VERSION;
    header->pid = (uint32_t)getpid();
    header->parent_pid = (uint32_t)getppid();
    header->started_ms = hl_wall_clock_ms();
    memcpy(header->title, stand_in.title, sizeof header->title);
    memcpy(header->description, stand_in.description, sizeof header->description);
    return true;
}

void hl_capture_publish(void) { hl_table_commit(&header_table, 1); }

void hl_capture_close(void) {
    hl_capture_header = &stand_in;
    hl_table_close(&header_table);
    folder[0] = '\0';
}

static void copy_text(char *target, size_t size, VALUE text) {
    if (RB_TYPE_P(text, T_STRING)) snprintf(target, size, "%.*s", (int)RSTRING_LEN(text), RSTRING_PTR(text));
}

void hl_capture_describe_process(void) {
    copy_text(stand_in.title, sizeof stand_in.title, rb_gv_get("$0"));
    if (!stand_in.description[0]) {
        copy_text(stand_in.description, sizeof stand_in.description,
                  rb_const_get(rb_cObject, rb_intern("RUBY_DESCRIPTION")));
    }
    memmove(hl_capture_header->title, stand_in.title, sizeof stand_in.title);
    memmove(hl_capture_header->description, stand_in.description, sizeof stand_in.description);
}
