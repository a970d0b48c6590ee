/* The exception that ends a process. */
#ifndef HL_TRACKER_UNCAUGHT_H
#define HL_TRACKER_UNCAUGHT_H

/* Writes `$!` to the capture, unless it is a signal or a successful exit: its class, its message and the innermost
 * lines of its backtrace, each followed by a zero byte. */
void hl_uncaught_write(void);

#endif
