/* A scope is one recording of the Ruby API, and one bit of the rows' tags. An object's tag has the bits of the scopes
 * that count its thread, so scopes nest and overlap freely. Closing a scope takes its bit out of every row and object,
 * which frees it for the next: the tables grow with how many are open at once, not with how many there have been. */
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
