/* The names that a program has for its references: constants, variables, members and symbol keys. */
#ifndef HL_HEAP_REFERENCE_NAMES_H
#define HL_HEAP_REFERENCE_NAMES_H

#include "base/base.h"

/* Called for each named reference to `target`. The full name is `prefix`, then the String `name`, then `suffix`. */
typedef void hl_name_visitor(void *data, const char *prefix, VALUE name, const char *suffix, VALUE target);

typedef struct {
    hl_name_visitor *visit;
    void *data;
    /* Every symbol, as an Array. Set it before naming a thread. */
    VALUE symbols;
    /* From bytecode to its local variables' names. Set it before naming an environment. The GC must be off. */
    st_table *locals;
} hl_namer;

/* Whether naming this object's references allocates objects, and so must wait until the heap has been walked. */
bool hl_heap_names_allocate(VALUE object);
void hl_heap_names_of(hl_namer *namer, VALUE object);
/* Allocates objects. */
void hl_heap_names_of_globals(hl_namer *namer);

#endif
