/* Finds the row of a new object. A site is one print of a stack, with a class and a setting. Programs repeat
 * themselves, so each site remembers the one that came after it, which is tried first and was fetched while the program
 * ran. Sites lie in the order in which they were first met, and so mostly in the order in which they are read. */
#ifndef HL_OBJECTS_SITES_H
#define HL_OBJECTS_SITES_H

#include "objects/rows.h"
#include "stacks/stacks.h"

typedef struct {
    _Alignas(32) hl_print_entry row;
    VALUE klass;
    uint32_t setting, next;
} hl_site;

/* Site 0 matches nothing. */
HL_SHARED hl_site hl_sites[];
HL_SHARED hl_site *hl_last_site;

hl_site *hl_sites_find(const rb_trace_arg_t *arg, hl_print stack_print, VALUE klass, uint32_t tag, uint32_t setting);

static inline bool hl_site_is(const hl_site *site, hl_print print, VALUE klass, uint32_t setting) {
    return hl_print_is_at(&site->row, print) && site->klass == klass && site->setting == setting;
}

/* The row of the object being allocated, whose class word is `klass`, or 0; HL_NONE for one of the Ruby API's own. */
static inline uint32_t hl_sites_row_of_newborn(const rb_trace_arg_t *arg, VALUE klass, uint32_t tag, uint32_t setting) {
    hl_print print = hl_stack_print(arg);
    hl_site *site = &hl_sites[hl_last_site->next];
    if (HL_UNLIKELY(tag != 0 || !hl_site_is(site, print, klass, setting))) {
        site = hl_sites_find(arg, print, klass, tag, setting);
    }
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
