/* Starting and stopping, and the choice of which allocations count. All of it runs with the GVL, in the main Ractor. */
#ifndef HL_TRACKER_H
#define HL_TRACKER_H

#include "base.h"

/* Opens a capture in `run_dir`, or in memory for NULL, and installs the hooks. False if that failed. */
bool hl_tracker_start(const char *run_dir);

/* Removes the hooks and unmaps the tables. */
void hl_tracker_stop(void);

/* Whether there is a capture to use. A forked child of a run gets its own, empty, here or at its next allocation. */
bool hl_tracker_is_ready(void);

/* Rises whenever the rows start again from zero. */
uint32_t hl_tracker_epoch(void);

/* While paused, only allocations with a tag count, and only for the Ruby API. Deaths always count. */
void hl_tracker_set_paused(bool paused);
bool hl_tracker_is_paused(void);

/* Zeroes the rows and forgets the live objects. Safe in a hook. */
void hl_tracker_reset(void);

/* `source` runs in the hook and gives the new object's tag: 0 for none, HL_NONE to leave it out. NULL removes it. */
void hl_tracker_set_tag_source(uint32_t (*source)(void));

/* Calls `work` with the current thread's allocations left out, as the tracker's own. An exception passes through. */
VALUE hl_tracker_uncounted(VALUE (*work)(VALUE), VALUE argument);

/* Whether an allocation made now, by this thread, belongs in a run's profile. */
bool hl_tracker_is_counting(void);

/* Leaves out what Ruby allocates while it returns from the `require` that loaded the tracker. */
void hl_tracker_skip_rest_of_require(void);

/* Marks the figures as final until the main thread runs Ruby code again. With `others_go_on`, any thread. */
void hl_tracker_mark_settled(uint32_t state, bool others_go_on);

#endif
