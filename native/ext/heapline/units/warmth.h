/* Tells a cold call from a warm one. A call is warm if a call like it had ended well before it began, and no own file
 * has been loaded again since. Calls are alike if they have the same unit, format and status. */
#ifndef HL_UNITS_WARMTH_H
#define HL_UNITS_WARMTH_H

#include "objects/contexts.h"

/* Call as a call ends, to learn whether it was cold. `newest_id` is the id of the call that began last. */
bool hl_warmth_note_end(const hl_call_group *group, uint64_t call_id, uint64_t newest_id);

/* Call when the capture closes, since a group holds numbers in its tables. */
void hl_warmth_forget(void);

#endif
