/* Finds out how many allocations the hook did not see, from GC.stat. */
#ifndef HL_OBJECTS_MISSED_H
#define HL_OBJECTS_MISSED_H

#include "base/base.h"

/* The hook raises it. */
HL_SHARED uint64_t hl_seen_objects;

/* Counts from here. The first call allocates; all else is safe in a hook. */
void hl_missed_restart(void);

uint64_t hl_missed_objects(void);

void hl_missed_before_gc(void);
void hl_missed_after_compaction(void);

#endif
