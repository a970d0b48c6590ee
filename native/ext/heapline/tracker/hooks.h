/* What Ruby calls at each birth and death of an object, and around a GC. */
#ifndef HL_TRACKER_HOOKS_H
#define HL_TRACKER_HOOKS_H

#include "base/vm_frames.h"

/* It allocates, so call it before the capture opens. */
void hl_hooks_prepare(void);

/* Call it again to count anything after the exiting VM has removed every hook. */
void hl_hooks_install(void);
void hl_hooks_remove(void);

/* Follows objects beside the tracker. Its functions run in the hooks. */
typedef struct {
    /* Whether the object being born would not exist without the follower, and so must not be counted. */
    bool (*is_own_object)(const rb_trace_arg_t *arg, VALUE object);
    void (*note_birth)(const hl_vm_context *vm_context, VALUE object, bool is_loading);
    void (*note_death)(VALUE object);
    void (*note_compaction)(void);
} hl_follower;

/* NULL for none. */
HL_SHARED const hl_follower *hl_hooks_follower;

#endif
