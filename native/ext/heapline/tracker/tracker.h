/* Starts and stops the tracker. All of it runs with the GVL, in the main Ractor. */
#ifndef HL_TRACKER_TRACKER_H
#define HL_TRACKER_TRACKER_H

#include "base/base.h"

/* Opens a capture in `run_dir`, or in memory for NULL, and installs the hooks. False if that failed. */
bool hl_tracker_start(const char *run_dir);

/* Removes the hooks and unmaps the tables. */
void hl_tracker_stop(void);

#endif
