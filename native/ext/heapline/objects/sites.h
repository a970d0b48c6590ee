/* A cache that finds the row of a new object. A site is one stack, identified by its hash, with one class. Programs
 * repeat themselves, so each site remembers the site that followed it last time, which is prefetched and tried first.
 * Sites are stored in the order in which they were first seen, which is mostly the order of reading too. */
#ifndef HL_OBJECTS_SITES_H
#define HL_OBJECTS_SITES_H

#include "objects/rows.h"
#include "stacks/stacks.h"

/* The part of a row's key that comes from the allocating fiber, and not from the site. */
typedef struct {
    uint32_t path;
    /* How many frames that load code were on the stack when the call began. An object counts as loading only if its
     * stack has more. */
    uint32_t loaders;
    /* Identifies this path and these loaders to the cache of sites. A new call gets a new id, because the rows of the
     * last one have been handed over. It is 0 for path 0 with no loaders. */
    uint32_t id;
} hl_fiber_context;

typedef struct {
    _Alignas(32) hl_stack_hash_entry row;
    VALUE klass;
    uint32_t context_id; /* the id of the hl_fiber_context for which `row` was looked up */
    uint32_t next;
} hl_site;

/* Site 0 matches nothing. */
HL_SHARED hl_site hl_sites[];
HL_SHARED hl_site *hl_last_site;

/* Returns a context with a new id, for which no site has cached a row yet. Path 0 with no loaders keeps the id 0. */
hl_fiber_context hl_sites_new_context(uint32_t path, uint32_t loaders);

hl_site *hl_sites_find(const rb_trace_arg_t *arg, hl_stack_hash stack_hash, VALUE klass, uint32_t tag);

/* Looks up the site's row in this context, and remembers it. */
void hl_sites_enter_context(hl_site *site, const hl_fiber_context *context);

static inline bool hl_site_is(const hl_site *site, hl_stack_hash stack_hash, VALUE klass) {
    return hl_stack_hash_matches(&site->row, stack_hash) && site->klass == klass;
}

/* The row of the object being allocated. `klass` is its class, or 0 for a hidden object. Returns HL_NONE if the Ruby
 * API itself is allocating it. */
static inline uint32_t hl_sites_row_of_newborn(const rb_trace_arg_t *arg, VALUE klass, uint32_t tag,
                                               const hl_fiber_context *context) {
    hl_stack_hash stack_hash = hl_stack_hash_in_hook(arg);
    hl_site *site = &hl_sites[hl_last_site->next];
    if (HL_UNLIKELY(tag != 0 || !hl_site_is(site, stack_hash, klass))) {
        if (!(site = hl_sites_find(arg, stack_hash, klass, tag))) return HL_NONE;
    }
    if (site->context_id != context->id) hl_sites_enter_context(site, context);
    hl_last_site = site;
    const hl_site *next = &hl_sites[site->next];
    __builtin_prefetch(&hl_sites[next->next]);
    __builtin_prefetch((const void *)((uintptr_t)hl_rows.records + next->row.value * sizeof(hl_row) + 16));
    return site->row.value;
}

/* Call when a class is born or dies, because sites know classes by address, and an address can be reused. */
void hl_sites_forget_class(VALUE klass);

void hl_sites_forget_all(void);

#endif
