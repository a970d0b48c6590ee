/* What a method or a block is, and what it may change. Each is worked out once, and kept until its code or its class
 * dies. Nothing here allocates a Ruby object or runs Ruby code. */
#ifndef HL_DEEP_METHOD_FACTS_H
#define HL_DEEP_METHOD_FACTS_H

#include "deep/bytecode_writes.h"
#include "deep/known.h"

typedef struct {
    hl_writes writes;
    bool is_own;            /* it is not in a gem or in Ruby's library */
    uint8_t conduct;        /* an hl_conduct */
    uint8_t known_plus_one; /* its entry in hl_known_methods, or 0 */
} hl_method_facts;

static inline const hl_known_method *hl_known_method_of(hl_method_facts facts) {
    return facts.known_plus_one == 0 ? NULL : &hl_known_methods[facts.known_plus_one - 1];
}

/* Of bytecode. `call` is the event of the method's call, or NULL. Without it, a method is taken for a block. */
hl_method_facts hl_facts_of_code(VALUE iseq, rb_trace_arg_t *call);

/* Of the C method that is being called. */
hl_conduct hl_conduct_of_c_method(const hl_vm_trace_arg *call);

/* The entry of hl_known_classes for this object, or NULL. */
const hl_known_class *hl_known_class_of(VALUE object);

/* These two are safe in a hook. */
void hl_method_facts_note_death(VALUE object);
void hl_method_facts_forget(void);

#endif
