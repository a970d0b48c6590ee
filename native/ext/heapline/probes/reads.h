/* Evaluates a probe's reads. A read calls no method of the program's objects and changes none of them. Anything that it
 * does not find is nil. */
#ifndef HL_PROBES_READS_H
#define HL_PROBES_READS_H

#include "probes/probe.h"
#include "probes/tracing.h"
#include "tracker/session.h"

typedef struct {
    const hl_trace *trace;
    VALUE item, item_value, subclass;
    bool has_failed; /* something that is required was not there */
} hl_reading;

/* The result of a read. A String or a Symbol has both an object and a text. A literal or a part of a text has only a
 * text, and its object is true. */
typedef struct {
    VALUE object;
    hl_text text; /* `bytes` is NULL if the value has no text. It is valid until Ruby next allocates. */
} hl_value;

/* A read may let another thread run, which can end a call, reset the capture or close it. So each action reads first,
 * then asks this, and only then looks at the fiber and the tables. */
static inline bool hl_reading_may_act(const hl_reading *reading) {
    return !reading->has_failed && hl_session_is_ready();
}

hl_value hl_value_of(VALUE object);

/* Returns nil if `read` is NULL. */
hl_value hl_evaluate(hl_read *read, hl_reading *reading);

static inline bool hl_holds(hl_read *read, hl_reading *reading) { return RTEST(hl_evaluate(read, reading).object); }

/* The Hash's value for a String or Symbol key with this text. It calls neither `hash`, `eql?` nor a default block. */
VALUE hl_entry_of(VALUE hash, hl_text key);

/* The text of that value. Its `bytes` is NULL if there is none. */
hl_text hl_text_in(VALUE hash, const char *key);

/* Whether the object's class, or one that it inherits from, has this name. */
bool hl_is_a(VALUE object, hl_text class_name);

/* Marks a class for HL_IS_FLAGGED. Classes are identified by name, so the flag outlasts a reload and a fork. */
void hl_flag_class(VALUE klass);

#endif
