/* Asks Ruby about the program's classes and methods. It uses Ruby's own functions, as they were at boot, so it runs no
 * method that the program has defined or replaced, and loads nothing.
 *
 * Some of these allocate, and let Ruby handle interrupts. Another thread may then run, and an exception that was sent
 * to this thread passes through, as it would have at the next instruction of the program. */
#ifndef HL_PROBES_REFLECTION_H
#define HL_PROBES_REFLECTION_H

#include "base/base.h"

void hl_reflection_prepare(void);

static inline bool hl_is_module(VALUE value) { return RB_TYPE_P(value, T_CLASS) || RB_TYPE_P(value, T_MODULE); }

/* The superclass, skipping included modules. Nil for BasicObject and for anything that is not a class. */
VALUE hl_superclass_of(VALUE klass);

/* The ID that a String or a Symbol stands for, or 0 if Ruby has none. */
ID hl_id_of(VALUE name);
ID hl_id_of_literal(hl_text ascii_name);

/* An UnboundMethod, or nil if the module has no such method. `name` may be 0. */
VALUE hl_instance_method(VALUE module, ID name);
VALUE hl_method_owner(VALUE method);

/* These two take a Proc, a Method or an UnboundMethod, and return nil if it is written in C. */
VALUE hl_bytecode_of(VALUE code);
VALUE hl_source_location(VALUE code);

/* Whether the test holds for the class and for every class that inherits from it. */
bool hl_holds_for_class_tree(VALUE klass, bool (*test)(VALUE klass, const void *data), const void *data);

/* The module with a name such as "Rack::Builder". Nil if it has yet to be autoloaded, false if there is none. */
VALUE hl_loaded_module(hl_text name);

#endif
