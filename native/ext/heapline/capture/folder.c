#include "capture/folder.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char folder[PATH_MAX];

/* The suffix keeps apart the programs that one pid runs through exec. */
bool hl_folder_make(const char *run_dir) {
    return snprintf(folder, PATH_MAX, "%s/process-%d-XXXXXX", run_dir, (int)getpid()) < PATH_MAX && mkdtemp(folder);
}

void hl_folder_forget(void) { folder[0] = '\0'; }

bool hl_capture_is_on_disk(void) { return folder[0] != '\0'; }

bool hl_capture_path(char *path, const char *name) {
    return hl_capture_is_on_disk() && snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}
