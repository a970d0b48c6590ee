/* A native thread that lets an idle program answer commands. Ruby does not know of it, so Thread.list, deadlock
 * detection and signal handlers are unaffected. It starts only in a live run, or once a command has been sent. */
#ifndef HL_TRACKER_AGENT_H
#define HL_TRACKER_AGENT_H

#include "base/base.h"

/* Call at boot, before the program traps any signal. The VM runs `serve`, outside any hook, after each
 * hl_agent_schedule_serve. */
void hl_agent_prepare(void (*serve)(void *));

/* Starts the thread, which looks for commands twenty times a second. Does nothing if it is running already. */
void hl_agent_start(void);
void hl_agent_stop(void);
void hl_agent_after_fork(void);

/* Asks the VM to run `serve` when it next checks for interrupts. Safe in a hook. */
void hl_agent_schedule_serve(void);

/* While this is on, the thread does not schedule `serve` again. */
void hl_agent_set_serving(bool is_on);
bool hl_agent_is_serving(void);

#endif
