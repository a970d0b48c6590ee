#include "units/cpu_time.h"

#include "base/clock.h"

static __thread struct {
    hl_call_id call;
    uint64_t since_us, wall_since_us;
} stint;

void hl_cpu_time_turn_to(hl_call_id id) {
    if (id == stint.call) return;
    const uint64_t now_us = hl_clock_us(CLOCK_THREAD_CPUTIME_ID);
    hl_call *call = hl_call_of(stint.call);
    /* The clock starts again in a forked child. */
    if (call && now_us > stint.since_us) call->record.measures[HL_CPU_US] += now_us - stint.since_us;
    const hl_call *next = hl_call_of(id);
    const uint64_t wall_us =
        (call && call->part_subject) || (next && next->part_subject) ? hl_clock_us(CLOCK_MONOTONIC) : 0;
    if (call && call->part_subject) call->record.measures[HL_ELAPSED_US] += wall_us - stint.wall_since_us;
    stint.wall_since_us = wall_us;
    stint.call = id;
    stint.since_us = now_us;
}
