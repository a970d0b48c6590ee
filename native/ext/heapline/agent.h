/* A native thread that lets an idle program answer commands. Ruby does not know it: Thread.list, deadlock detection
 * and signal handlers are as they were. It exists only in a run that someone watches. */
#ifndef HL_AGENT_H
#define HL_AGENT_H

#include "base.h"

/* Call at boot, before the program traps any signal. */
void hl_agent_prepare(void);

/* Has `tick` called twenty times a second. Does nothing if the thread runs already. */
void hl_agent_start(void (*tick)(void));
void hl_agent_stop(void);
void hl_agent_after_fork(void);

/* Makes the main thread check its interrupts, even in the middle of a sleep or a select. */
void hl_agent_wake_main_thread(void);

#endif
