/* This process's folder, inside the folder of the run. Without one, the tables stay in memory. A function that fails
 * leaves the cause in errno. */
#ifndef HL_CAPTURE_FOLDER_H
#define HL_CAPTURE_FOLDER_H

#include "base/base.h"

bool hl_folder_make(const char *run_dir);
void hl_folder_forget(void);
bool hl_capture_is_on_disk(void);

/* Call as root, just before switching to `user`, or with -1 before a chroot. It makes that user the owner of the
 * folder, and keeps a descriptor open through which this process and its children can still reach it. The run's folder
 * stays closed to other users. */
void hl_folder_hand_over(uid_t user);

/* Writes the path of the file `name` into `path`, which holds PATH_MAX bytes. Returns the descriptor that the path is
 * relative to, for openat and similar calls, or -1 on failure. */
int hl_capture_path(char *path, const char *name);

/* Opens a file in the folder. Returns its descriptor, or -1. */
int hl_capture_open_file(const char *name, int flags);

#endif
