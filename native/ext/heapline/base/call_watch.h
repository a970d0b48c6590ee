/* Runs a C function before each call of one Ruby method, without slowing other methods. */
#ifndef HL_BASE_CALL_WATCH_H
#define HL_BASE_CALL_WATCH_H

#include "base/base.h"

/* The method must be written in Ruby. The watch lasts as long as the process. */
void hl_before_each_call(VALUE receiver, const char *name, void (*run)(VALUE trace, void *unused));

#endif
