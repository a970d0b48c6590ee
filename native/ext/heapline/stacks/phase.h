/* Tells from a stack whether code is being loaded. docs/numbers.md has the rule in words. */
#ifndef HL_STACKS_PHASE_H
#define HL_STACKS_PHASE_H

#include "base/base.h"

/* A setting is what a call adds to the allocations in it: its nest of units, and how many loaders were on the stack
 * when it began. Only a loader beyond those makes an allocation loading. Outside any call it is 0. */
static inline uint32_t hl_setting_of(uint32_t nest, uint32_t loaders) { return nest << 8 | loaders; }

/* A context is the part of a row's key that says in which nest and phase its objects were made. */
static inline uint32_t hl_context_of(uint32_t nest, bool is_loading) { return nest << 1 | is_loading; }
static inline uint32_t hl_context_nest(uint32_t context) { return context >> 1; }
static inline bool hl_context_is_loading(uint32_t context) { return context & 1; }

/* How many frames that load code stand above the program's own top level. Safe in a hook, as is the next. */
uint32_t hl_stack_loaders(uint32_t stack);

static inline uint32_t hl_context_at(uint32_t stack, uint32_t setting) {
    return hl_context_of(setting >> 8, hl_stack_loaders(stack) > (setting & 0xff));
}

/* Call when the tables of nodes and frames close. */
void hl_phase_forget(void);

#endif
