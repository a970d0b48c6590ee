/* Carries out a probe's reads. A read sends no message to any of the program's objects and changes none. Whatever it
 * does not find is nil. */
#ifndef HL_PROBES_READS_H
#define HL_PROBES_READS_H

#include "probes/probe.h"
#include "probes/tracing.h"

typedef struct {
    const hl_trace *trace;
    VALUE item, item_value;
    bool has_failed; /* something that is required was not there */
} hl_reading;

/* A String or a Symbol has its text too. A literal, or a part of a text, has no object of its own. */
typedef struct {
    VALUE object;
    hl_text text; /* `bytes` is NULL for any other value. It is good until Ruby next allocates. */
} hl_value;

hl_value hl_value_of(VALUE object);

/* `read` may be NULL. */
hl_value hl_evaluate(hl_read *read, hl_reading *reading);

static inline bool hl_holds(hl_read *read, hl_reading *reading) { return RTEST(hl_evaluate(read, reading).object); }

/* The value under a String or a Symbol with this text. It calls neither `hash`, `eql?` nor a default block. */
VALUE hl_entry_of(VALUE hash, hl_text key);

/* For HL_IS_FLAGGED. Classes are known by name, so the flag outlasts a reload and a fork. */
void hl_flag_class(VALUE klass);

#endif
