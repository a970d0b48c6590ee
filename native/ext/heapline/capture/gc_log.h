/* The process over time: samples of its heap, and each GC run. Only a capture on disk has one. */
#ifndef HL_CAPTURE_GC_LOG_H
#define HL_CAPTURE_GC_LOG_H

#include "base/base.h"

/* Often enough to follow a program that never collects, and seldom enough to cost nothing. A power of two. */
#define HL_GC_LOG_TICK_OBJECTS 2048

#define HL_GC_LOG_EVENTS                                                                                               \
    (RUBY_INTERNAL_EVENT_GC_ENTER | RUBY_INTERNAL_EVENT_GC_START | RUBY_INTERNAL_EVENT_GC_END_MARK |                   \
     RUBY_INTERNAL_EVENT_GC_EXIT)

/* It allocates, so call it before the hooks go on. */
void hl_gc_log_prepare(void);

/* The rest is safe in a hook. */

/* Starts a log in this process's capture folder. Without one the run goes on, and has no timeline. */
void hl_gc_log_open(void);
void hl_gc_log_close(void);

/* Call at each of HL_GC_LOG_EVENTS. */
void hl_gc_log_note(rb_event_flag_t event);

/* Takes a sample if one is due. */
void hl_gc_log_tick(void);

/* Samples and GC runs are logged either way, but count towards the totals only while recording. */
void hl_gc_log_set_recording(bool is_on);

/* While the tracker carries out a command, the CPU time is not the program's, and a GC run has a cause of its own. */
void hl_gc_log_set_serving(bool is_on);

/* Zeroes the totals. What came before stays in the log, as not recorded. */
void hl_gc_log_reset(void);

/* Takes a last sample, and keeps the tracker's own closing GC out of the log. */
void hl_gc_log_suspend(void);
void hl_gc_log_resume(void);

#endif
