/* Carries out what the server asks for through the control file. */
#ifndef HL_TRACKER_COMMANDS_H
#define HL_TRACKER_COMMANDS_H

#include "base/base.h"

/* Connects to the run's control file. Call it at boot. */
bool hl_commands_listen(const char *run_dir);

/* Applies a pause, a resume or a reset at once, and schedules the commands that need the VM. Safe in a hook. */
void hl_commands_apply_changes(void);

/* Writes a heap snapshot into the capture. Call it right after a full GC, inside hl_uncounted. */
void hl_commands_write_snapshot(void);

#endif
