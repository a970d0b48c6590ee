/* A survey finds what is alive by marking the heap as a GC would, but frees nothing, so the program cannot tell. It
 * gives the peaks (peaks.h), and a sample of the account of resident memory (account.h).
 *
 * One costs about as much as a major GC, so this rations them. They have a small share of the CPU time, and one that is
 * more likely to find a new peak may borrow more of it. One that does find a new peak is free, since peaks that each
 * exceed the last by a fifth are few. */
#ifndef HL_MEMORY_SURVEYS_H
#define HL_MEMORY_SURVEYS_H

#include "memory/peaks.h"
#include "objects/reachability.h"

/* The benchmarks build the tracker without surveys too, to show what those cost. */
#ifdef HL_WITHOUT_SURVEYS
#define HL_HAS_SURVEYS 0
#else
#define HL_HAS_SURVEYS 1
#endif

/* It allocates, so call it before the hooks go on. */
void hl_surveys_prepare(void);

/* The functions up to hl_survey_if_asked are safe in a hook. */

void hl_surveys_open(bool is_forked);
void hl_surveys_close(void);
void hl_surveys_reset(void);

/* No peak below this calls for a survey. It is lower in a small heap, where surveys are cheap. */
int64_t hl_surveys_floor_bytes(void);

/* Whether the process has grown much, both since it had `earlier_bytes` resident and since the last survey. */
bool hl_surveys_is_much_larger_than(int64_t earlier_bytes);

/* Asks for a survey if there is time for one with this need. It runs when Ruby next checks for interrupts. */
bool hl_surveys_ask(hl_need need);

/* Asks for one if the share of time is unspent, or if the process has grown much since the last. */
void hl_surveys_ask_for_account(bool is_loading);

/* Asks for hl_grown_note_sizes. */
void hl_surveys_ask_for_sizes(void);

/* The next survey counts this buffer, which no survey has found dead. Call hl_surveys_forget_rows before any row is
 * merged into another. */
void hl_surveys_note_huge_death(hl_dead_memory buffer);
void hl_surveys_forget_rows(void);

void hl_survey_if_asked(void);
void hl_survey(void);

/* A survey that also gives the marks, as hl_reachability_find does. */
hl_reachability hl_survey_and_mark(bool may_drop_finalizers);

/* For a program that is being watched. It leaves the program most of the time that has passed, idle or not. */
void hl_survey_if_stale(void);

#endif
