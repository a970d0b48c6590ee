/* A scope is one recording of the Ruby API. Each open scope has one bit in the tags of rows. A new object's tag has the
 * bits of all scopes that count its thread, so scopes can nest and overlap. Closing a scope moves its counts to rows
 * without its bit, so the bit can be used again. The tables therefore grow only with the number of scopes that are open
 * at once. */
#ifndef HL_API_SCOPES_H
#define HL_API_SCOPES_H

#include "base/base.h"

void hl_scopes_define(VALUE native);

/* Says that the tracker belongs to a run, so that scopes neither start nor stop it. */
void hl_scopes_join_run(void);

/* The tag bit of the open scope with this number. Raises for any other. */
uint32_t hl_scope_bit(VALUE number);

/* Raises unless there are tables to read. */
void hl_scopes_need_tracker(void);

#endif
