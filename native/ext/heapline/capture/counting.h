/* Decides whether allocations are counted, and under which tag. A tag says which recordings of the Ruby API count an
 * object (api/scopes.h). All of it runs with the GVL, in the main Ractor. */
#ifndef HL_CAPTURE_COUNTING_H
#define HL_CAPTURE_COUNTING_H

#include "base/base.h"

/* The bits of hl_counting_flags. While none is set, the allocation hook counts every object without further checks. */
enum {
    HL_IS_CLOSED = 1 << 0,   /* no capture is open */
    HL_IS_FORKED = 1 << 1,   /* the open capture is still the parent process's */
    HL_IS_PAUSED = 1 << 2,   /* the run is paused */
    HL_IS_TAGGED = 1 << 3,   /* a tag source is set */
    HL_IN_OWN_WORK = 1 << 4, /* some thread is inside hl_uncounted */
    HL_IN_REQUIRE = 1 << 5,  /* the `require` that loaded the tracker has not returned yet */
    HL_IS_SETTLED = 1 << 6,  /* the final figures have been written */
};

HL_SHARED uint32_t hl_counting_flags;

/* While paused, only allocations with a tag are counted, and only for the Ruby API. Deaths are always counted. */
void hl_counting_set_paused(bool paused);
bool hl_counting_is_paused(void);

/* Rises at each pause and each resume. */
HL_SHARED uint32_t hl_pause_changes;

/* Sets the function that the hook calls to get a new object's tag. It returns 0 for no tag, or HL_NONE to leave the
 * object uncounted. Pass NULL to remove it. */
void hl_counting_set_tag_source(uint32_t (*source)(void));

/* Calls `work` without counting what the current thread allocates meanwhile. An exception passes through. */
VALUE hl_uncounted(VALUE (*work)(VALUE), VALUE argument);
bool hl_counting_is_own_work(void);

/* Whether an allocation made now, by this thread, belongs in a run's profile. */
bool hl_counting_is_on(void);

/* The tag of an object made now, by this thread. */
uint32_t hl_counting_tag(void);

#endif
