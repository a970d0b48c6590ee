/* The slow path of the allocation hook. It decides whether an allocation counts while one of hl_counting_flags is set
 * or the control file has changed. */
#ifndef HL_TRACKER_FILTER_H
#define HL_TRACKER_FILTER_H

#include "base/base.h"

/* The new object's tag, or HL_NONE if it does not count. */
uint32_t hl_filter_allocation(const rb_trace_arg_t *arg);

/* Leaves out what Ruby allocates while it returns from the `require` that loaded the tracker. */
void hl_filter_skip_rest_of_require(void);

/* Marks the figures as final. They become provisional again if Ruby code on the main thread allocates, or on any thread
 * if `others_go_on` is set. */
void hl_filter_mark_settled(uint32_t state, bool others_go_on);

#endif
