/* Support for a kept run: one that the gem records without `heapline run` (lib/heapline/record.rb), and whose folder is
 * read later, often from outside a container. No launcher sees how it ends, so the process writes its own exit status.
 * These functions do nothing before hl_kept_begin. */
#ifndef HL_CAPTURE_KEPT_H
#define HL_CAPTURE_KEPT_H

#include "base/base.h"

/* Call before boot. `status_path` is NULL unless this process's exit status is the run's. */
void hl_kept_begin(const char *run_dir, const char *status_path);

bool hl_kept_is_on(void);

/* If this process is root, as in a container, gives its files to the owner of the run's folder, who must be able to
 * read and delete them. */
void hl_kept_give_files_away(void);

void hl_kept_note_status(int status);

/* Writes the exit status that `$!` will cause: success if it is nil. */
void hl_kept_note_pending_status(void);

/* Empties the status file. Call it when the program has run on after its status was written. */
void hl_kept_forget_status(void);

#endif
