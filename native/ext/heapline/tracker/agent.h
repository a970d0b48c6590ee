/* A native thread that lets an idle program answer commands. Ruby does not know it: Thread.list, deadlock detection
 * and signal handlers are as they were. It exists only in a run that someone watches. */
#ifndef HL_TRACKER_AGENT_H
#define HL_TRACKER_AGENT_H

#include "base/base.h"

/* Call at boot, before the program traps any signal. `serve` is run by the VM, outside any hook, when summoned. */
void hl_agent_prepare(void (*serve)(void *));

/* Looks for commands twenty times a second. Does nothing if the thread runs already. */
void hl_agent_start(void);
void hl_agent_stop(void);
void hl_agent_after_fork(void);

/* Safe in a hook. */
void hl_agent_schedule_serve(void);

/* While a command is being served, the thread summons no more. */
void hl_agent_set_serving(bool is_on);
bool hl_agent_is_serving(void);

#endif
