/* Numbers objects in the order of their birth. That tells whether an object is older than a method call, and tells an
 * object from a later one at the same address. All of it is safe in a hook. */
#ifndef HL_DEEP_BIRTH_ORDER_H
#define HL_DEEP_BIRTH_ORDER_H

#include "base/base.h"

/* The number that the next object will get. It starts at 1. */
HL_SHARED uint64_t hl_next_birth;

void hl_birth_order_add(VALUE object);
void hl_birth_order_remove(VALUE object);

/* Every object then counts as older than any other. */
void hl_birth_order_forget(void);

/* 0 for an object whose birth was not seen. */
uint64_t hl_birth_of(VALUE object);

/* Never 0, and different for each object. */
uint64_t hl_identity_of(VALUE object);

#endif
