/* This process's folder in the run's. Without one, the tables stay in memory. */
#ifndef HL_CAPTURE_FOLDER_H
#define HL_CAPTURE_FOLDER_H

#include "base/base.h"

bool hl_folder_make(const char *run_dir);
void hl_folder_forget(void);
bool hl_capture_is_on_disk(void);

/* Writes the path of a file in the folder into PATH_MAX bytes. */
bool hl_capture_path(char *path, const char *name);

#endif
