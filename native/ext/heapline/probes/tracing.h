/* Runs C functions when one method is called and when it returns. It is a TracePoint on that method alone, so the
 * program keeps its methods, ancestors and backtraces. What the functions allocate is not counted. */
#ifndef HL_PROBES_TRACING_H
#define HL_PROBES_TRACING_H

#include "base/vm_frames.h"

typedef struct {
    VALUE point;
    const hl_vm_context *vm_context;
    const void *frame;
    bool is_return;
    bool is_unwinding;  /* at a return: the method is left by an exception or a `throw` */
    VALUE self, result; /* the result is nil at a call, and when an exception passes */
} hl_trace;

typedef struct {
    void (*run)(const hl_trace *trace, const void *data);
    const void *data;
    bool at_call, at_return;
} hl_tracer;

/* Attaches the tracer to `code`, which is a Proc, a Method, an UnboundMethod or nil. The blocks within a Proc are
 * traced too. The tracer must last as long as the process; attaching it to the same code again does nothing. Returns
 * false if the code is not written in Ruby. */
bool hl_trace_code(VALUE code, const hl_tracer *tracer);

/* One of the leading parameters of the code that is being called or is returning; nil if it cannot be read. */
VALUE hl_trace_argument(const hl_trace *trace, unsigned int index);

#endif
