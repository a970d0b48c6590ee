/* This process's folder in the run's. Without one, the tables stay in memory. A failure leaves its cause in errno. */
#ifndef HL_CAPTURE_FOLDER_H
#define HL_CAPTURE_FOLDER_H

#include "base/base.h"

bool hl_folder_make(const char *run_dir);
void hl_folder_forget(void);
bool hl_capture_is_on_disk(void);

/* Call as root, before becoming `user`; -1 stands for the same user under another root folder. That user gets the
 * folder, and this process and its children keep a way into it. The run's folder stays closed to everyone else. */
void hl_folder_hand_over(uid_t user);

/* Writes the path of a file in the folder into PATH_MAX bytes, and gives the descriptor from which it starts, for
 * openat and its kin; or -1. */
int hl_capture_path(char *path, const char *name);

/* A descriptor, or -1. */
int hl_capture_open_file(const char *name, int flags);

#endif
