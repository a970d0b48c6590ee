/* The exceptions that say why a process failed. Each is a file in the capture, of fields that end in a zero byte: the
 * class, the message, the innermost lines of the backtrace, an empty field, and then facts as `name=value`. */
#ifndef HL_TRACKER_UNCAUGHT_H
#define HL_TRACKER_UNCAUGHT_H

#include "base/base.h"

/* Writes `$!` as `uncaught`, unless it is a signal or a successful exit. If the program called `exit` or `abort` while
 * it handled another exception, that one is written as `exit-cause`. */
void hl_uncaught_write(void);

/* Writes a syntax error in the main script as `uncaught`. Newer Rubies clear it from `$!` before at_exit. */
void hl_uncaught_watch_script(void);

/* Writes the exception as `failed-test`, if it is the first of this process. `test` may be empty. Call it uncounted. */
void hl_uncaught_write_test_failure(VALUE error, const char *test);

#endif
