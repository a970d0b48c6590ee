/* Each test of a suite makes thousands of stacks that never occur again. So that memory does not grow with the number
 * of tests, the tables of rows, measurements, nodes and events are kept in volumes. When first calls have filled one,
 * the tracker seals it and starts the next, into which it carries only the rows that have live objects. A sealed volume
 * never changes, and a launcher deletes it once it has read it. */
#ifndef HL_UNITS_VOLUMES_H
#define HL_UNITS_VOLUMES_H

#include "base/base.h"

/* Call when a call has ended and no other is running. It may start a new volume, which renumbers rows and stacks. Safe
 * in a hook. */
void hl_volumes_after_call(bool was_cold);

/* No volume is sealed from a hold until its release. For whatever keeps the numbers of rows or stacks. */
void hl_volumes_hold(void);
void hl_volumes_release(void);

/* Call at a reset, after which the sealed volumes no longer count. */
void hl_volumes_reset(void);
void hl_volumes_close(void);

#endif
