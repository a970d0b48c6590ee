/* Finds the row of a new object. A site is one stack, known by its hash, with one class. Programs repeat themselves, so
 * each site remembers the one that came after it, which is tried first and was fetched while the program ran. Sites lie
 * in the order in which they were first met, and so mostly in the order in which they are read. */
#ifndef HL_OBJECTS_SITES_H
#define HL_OBJECTS_SITES_H

#include "objects/rows.h"
#include "stacks/stacks.h"

/* What the fiber that allocates adds to a site, to make the key of a row. */
typedef struct {
    uint32_t path;
    /* How many frames that load code were on the stack when the call began. Only one beyond these means loading. */
    uint32_t loaders;
    /* Stands for these two, for as long as their rows stay where they are. 0 for path 0 and no loaders. */
    uint32_t id;
} hl_fiber_context;

typedef struct {
    _Alignas(32) hl_stack_hash_entry row;
    VALUE klass;
    uint32_t context_id; /* that of the hl_fiber_context which the row is for */
    uint32_t next;
} hl_site;

/* Site 0 matches nothing. */
HL_SHARED hl_site hl_sites[];
HL_SHARED hl_site *hl_last_site;

/* A context with an id that no site has. */
hl_fiber_context hl_sites_new_context(uint32_t path, uint32_t loaders);

hl_site *hl_sites_find(const rb_trace_arg_t *arg, hl_stack_hash stack_hash, VALUE klass, uint32_t tag);

/* Looks up the site's row in this context, and remembers it. */
void hl_sites_enter_context(hl_site *site, const hl_fiber_context *context);

static inline bool hl_site_is(const hl_site *site, hl_stack_hash stack_hash, VALUE klass) {
    return hl_stack_hash_matches(&site->row, stack_hash) && site->klass == klass;
}

/* The row of the object being allocated, whose class word is `klass`, or 0; HL_NONE for one of the Ruby API's own. */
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

/* Call when a class is born or dies, since its address then means another. */
void hl_sites_forget_class(VALUE klass);

void hl_sites_forget_all(void);

#endif
