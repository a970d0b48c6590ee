#include "capture/header.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* The header while no capture is open. It also keeps the title, description and probe report for the next capture, such
 * as a forked child's. */
static hl_header placeholder;
hl_header *hl_capture_header = &placeholder;

void hl_header_move_to(hl_header *record) {
    hl_capture_header = record ? record : &placeholder;
    if (!record) return;
    memcpy(record->title, placeholder.title, sizeof record->title);
    memcpy(record->description, placeholder.description, sizeof record->description);
    record->probes = placeholder.probes;
}

void hl_capture_report_probes(const hl_probe_report *report) {
    placeholder.probes = *report;
    hl_capture_header->probes = *report;
}

hl_problem hl_problem_of(int error) {
    if (error == ENOMEM || error == EAGAIN) return HL_PROBLEM_NO_MEMORY;
    if (error == EMFILE || error == ENFILE) return HL_PROBLEM_NO_DESCRIPTORS;
    bool is_out_of_reach = error == EACCES || error == EPERM || error == ENOENT || error == ENOTDIR || error == EROFS;
    return is_out_of_reach ? HL_PROBLEM_NO_ACCESS : HL_PROBLEM_NO_SPACE;
}

static void copy_text(char *target, size_t size, VALUE text) {
    if (RB_TYPE_P(text, T_STRING)) snprintf(target, size, "%.*s", (int)RSTRING_LEN(text), RSTRING_PTR(text));
}

void hl_capture_describe_process(void) {
    copy_text(placeholder.title, sizeof placeholder.title, rb_gv_get("$0"));
    if (!placeholder.description[0]) {
        copy_text(placeholder.description, sizeof placeholder.description,
                  rb_const_get(rb_cObject, rb_intern("RUBY_DESCRIPTION")));
    }
    memmove(hl_capture_header->title, placeholder.title, sizeof placeholder.title);
    memmove(hl_capture_header->description, placeholder.description, sizeof placeholder.description);
}
