/* Settles the figures before each way in which a process, or its tracking, can end. */
#ifndef HL_TRACKER_ENDINGS_H
#define HL_TRACKER_ENDINGS_H

/* For a run: exit, exit!, exec and Process.daemon. */
void hl_endings_watch_process(void);

/* Stops the tracker before the first Ractor starts: the hooks crash some Rubies then, miss allocations on others,
 * and run in parallel on the rest. */
void hl_endings_watch_ractors(void);

#endif
