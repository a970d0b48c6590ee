/* Keeps a GC from running finalizers. At exit Ruby runs them only once it has ended every other thread, and a program
 * may depend on that, so the tracker's closing GC must not run them while a thread is still going. */
#ifndef HL_OBJECTS_FINALIZERS_H
#define HL_OBJECTS_FINALIZERS_H

#include "base/base.h"

typedef struct {
    VALUE *objects;
    size_t count, capacity;
} hl_object_list;

/* Keeps every object that has a finalizer from being freed or moved. Returns false if there is none. It allocates. */
bool hl_finalizers_hold(void);

/* Stops holding those objects, and returns them. The caller must release the list. */
hl_object_list hl_finalizers_let_go(void);

#endif
