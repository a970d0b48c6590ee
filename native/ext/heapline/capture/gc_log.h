/* A log of the process over time: samples of its heap, and each GC run. Only a capture on disk has one. */
#ifndef HL_CAPTURE_GC_LOG_H
#define HL_CAPTURE_GC_LOG_H

#include "base/base.h"

/* The allocation hook calls hl_gc_log_tick once per this many objects. That is often enough to follow a program that
 * never collects, and seldom enough to be cheap. Keep it a power of two. */
#define HL_GC_LOG_TICK_OBJECTS 2048

#define HL_GC_LOG_EVENTS                                                                                               \
    (RUBY_INTERNAL_EVENT_GC_ENTER | RUBY_INTERNAL_EVENT_GC_START | RUBY_INTERNAL_EVENT_GC_END_MARK |                   \
     RUBY_INTERNAL_EVENT_GC_EXIT)

/* It allocates, so call it before the hooks go on. */
void hl_gc_log_prepare(void);

/* The functions below are safe in a hook. */

/* Starts a log in this process's capture folder. If that fails, the run goes on without a timeline. */
void hl_gc_log_open(void);
void hl_gc_log_close(void);

/* Call at each of HL_GC_LOG_EVENTS. */
void hl_gc_log_note(rb_event_flag_t event);

/* Takes a sample if one is due. */
void hl_gc_log_tick(void);

/* Samples and GC runs are logged either way, but count towards the totals only while recording. */
void hl_gc_log_set_recording(bool is_on);

/* Call around serving a command. Meanwhile CPU time is not charged to the program, and GC runs are logged as caused by
 * the tracker. */
void hl_gc_log_set_serving(bool is_on);

/* Zeroes the totals. Earlier samples stay in the log, marked as not recorded. */
void hl_gc_log_reset(void);

/* Takes a last sample and stops logging until hl_gc_log_resume, to keep the tracker's own final GC out of the log. */
void hl_gc_log_suspend(void);
void hl_gc_log_resume(void);

#endif
