/* Recognizes the birth of a shared root (see shared_buffers.h) on Ruby 3.1. There all new Strings have the same flags,
 * so a root is recognized by the return address of the C function that allocates it. Without this, every new String
 * would need a search for the owner of its buffer. */
#ifndef HL_OBJECTS_SHARE_SITES_H
#define HL_OBJECTS_SHARE_SITES_H

#include "base/base.h"

/* How far the frames of Ruby's allocator, and of the function that called it, reach past the hook's argument. */
#define HL_ALLOCATOR_FRAME_WORDS 64
#define HL_SHARE_SITE_COUNT 3

typedef struct {
    size_t place; /* the return address's offset in words from the hook's argument; 0 if it was not found */
    uintptr_t addresses[HL_SHARE_SITE_COUNT];
} hl_share_site_list;

HL_SHARED hl_share_site_list hl_share_sites;

/* It allocates, so call it before the hooks go on. */
void hl_share_sites_learn(void);

static inline bool hl_is_share_site(const rb_trace_arg_t *arg) {
    const uintptr_t caller = ((const uintptr_t *)arg)[hl_share_sites.place], *known = hl_share_sites.addresses;
    return caller == known[0] || caller == known[1] || caller == known[2] || hl_share_sites.place == 0;
}

#endif
