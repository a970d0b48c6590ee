/* Gives each call the CPU time of the threads that work for it. A thread's clock is read only when it turns from one
 * call to another. A call that is a part of another gets its elapsed time in the same way, since the other parts run
 * in between. Not for use in a hook. */
#ifndef HL_UNITS_CPU_TIME_H
#define HL_UNITS_CPU_TIME_H

#include "units/calls.h"

/* From now on this thread works for that call, or for none if the id is 0. */
void hl_cpu_time_turn_to(hl_call_id id);

#endif
