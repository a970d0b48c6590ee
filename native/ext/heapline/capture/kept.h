/* What differs in a run that the gem records alone (lib/heapline/record.rb). No launcher sees how it ends, and its
 * folder is read later, often from outside a container. All of it does nothing until hl_kept_begin. */
#ifndef HL_CAPTURE_KEPT_H
#define HL_CAPTURE_KEPT_H

#include "base/base.h"

/* Call before boot. `status_path` is NULL unless this process's exit status is the run's. */
void hl_kept_begin(const char *run_dir, const char *status_path);

bool hl_kept_is_on(void);

/* Root in a container gives this process's files to the owner of the run's folder, who will read and delete them. */
void hl_kept_give_files_away(void);

void hl_kept_note_status(int status);

/* Notes the status that the pending exception, or the lack of one, will give. */
void hl_kept_note_pending_status(void);

/* More of the program ran after the status was noted. */
void hl_kept_forget_status(void);

#endif
