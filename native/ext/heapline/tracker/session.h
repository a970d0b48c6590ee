/* Opens, resets and closes all of a process's tables together. */
#ifndef HL_TRACKER_SESSION_H
#define HL_TRACKER_SESSION_H

#include "base/base.h"

/* Opens a capture in `run_dir`, or in memory for NULL. */
bool hl_session_open(const char *run_dir);
void hl_session_close(void);

/* Whether a capture is open. In a forked child of a run, the first call opens a new, empty capture. */
bool hl_session_is_ready(void);

/* Rises whenever the rows start again from zero. */
uint32_t hl_session_epoch(void);

/* Zeroes the rows and forgets the live objects. Safe in a hook. */
void hl_session_reset(void);

#endif
