/* Which allocations count. All of it runs with the GVL, in the main Ractor. */
#ifndef HL_CAPTURE_COUNTING_H
#define HL_CAPTURE_COUNTING_H

#include "base/base.h"

/* Reasons to look closer at an allocation. With none, the hook takes its short path. */
enum {
    HL_IS_CLOSED = 1 << 0,
    HL_IS_FORKED = 1 << 1,
    HL_IS_PAUSED = 1 << 2,
    HL_IS_TAGGED = 1 << 3,
    HL_IN_OWN_WORK = 1 << 4,
    HL_IN_REQUIRE = 1 << 5,
    HL_IS_SETTLED = 1 << 6,
};

HL_SHARED uint32_t hl_counting_flags;

/* While paused, only allocations with a tag count, and only for the Ruby API. Deaths always count. */
void hl_counting_set_paused(bool paused);
bool hl_counting_is_paused(void);

/* Rises at each pause and each resume. */
HL_SHARED uint32_t hl_pause_changes;

/* `source` runs in the hook and gives the new object's tag: 0 for none, HL_NONE to leave it out. NULL removes it. */
void hl_counting_set_tag_source(uint32_t (*source)(void));

/* Calls `work` with the current thread's allocations left out, as the tracker's own. An exception passes through. */
VALUE hl_uncounted(VALUE (*work)(VALUE), VALUE argument);
bool hl_counting_is_own_work(void);

/* Whether an allocation made now, by this thread, belongs in a run's profile. */
bool hl_counting_is_on(void);

/* The tag of an object made now, by this thread. */
uint32_t hl_counting_tag(void);

#endif
