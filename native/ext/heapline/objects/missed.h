/* Finds out how many allocations the hook did not see, from GC.stat. */
#ifndef HL_OBJECTS_MISSED_H
#define HL_OBJECTS_MISSED_H

#include "base/base.h"

/* The allocation hook adds one for each object. */
HL_SHARED uint64_t hl_seen_objects;

/* Starts counting from zero. The first call allocates; later ones, and the other functions, are safe in a hook. */
void hl_missed_restart(void);

uint64_t hl_missed_objects(void);

void hl_missed_before_gc(void);
void hl_missed_after_compaction(void);

#endif
