/* Takes the final measurement before each way in which a process, or its tracking, can end. */
#ifndef HL_TRACKER_ENDINGS_H
#define HL_TRACKER_ENDINGS_H

/* Covers exit, exit!, exec and Process.daemon. Call it only in a run. */
void hl_endings_watch_process(void);

/* Stops the tracker before the first Ractor starts. With Ractors, the hooks crash some Rubies, miss allocations on
 * others, and run in parallel on the rest. */
void hl_endings_watch_ractors(void);

#endif
