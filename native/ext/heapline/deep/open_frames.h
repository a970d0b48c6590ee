/* What the deeper look keeps for each fiber: the frames whose return it waits for. A repeat is a call of an own method
 * whose receiver and arguments equal those of an earlier call. */
#ifndef HL_DEEP_OPEN_FRAMES_H
#define HL_DEEP_OPEN_FRAMES_H

#include "base/word_map.h"
#include "deep/known.h"
#include "deep/obstacles.h"
#include "units/call.h"

/* The frames of a fiber refer to each other by index plus one, so that 0 stands for none. */
typedef uint32_t hl_frame_link;

typedef struct {
    const hl_vm_frame *frame;
    bool is_block;
    bool was_in_bookkeeping;      /* before this frame */
    const hl_known_method *fetch; /* set if the method returns rows from a database */

    /* The rest is only for a call of an own method. */
    bool is_own_call, has_block, has_fresh_receiver;
    bool is_repeat, has_same_receiver; /* the second is false if the earlier receivers were only equal */
    hl_call_id unit_call;
    uint32_t stack, path;
    uint64_t generation; /* as in call_history.h */
    uint64_t first_birth, objects_before;
    uint64_t key, key_with_identity, earlier_result;
    hl_frame_link outer_repeat, outer_checked;
    size_t first_sighting;
    hl_obstacle obstacle;
    uint32_t obstacle_stack;
} hl_open_frame;

/* An older object as it was when a repeat was about to change it, perhaps. */
typedef struct {
    VALUE object;
    uint64_t birth, state;
    size_t earlier_plus_one; /* the index of the same object's sighting before this one */
    ID unset_memo;           /* a variable that was nil, and in which the code may remember a String; or 0 */
    uint32_t stack;
} hl_sighting;

typedef struct {
    const hl_vm_context *vm_context;
    uint64_t objects; /* that it has allocated, without loading */
    hl_open_frame *frames;
    size_t frame_count, frame_capacity;
    hl_frame_link repeat;  /* the innermost repeat */
    hl_frame_link checked; /* the innermost repeat that has met no obstacle so far */
    bool is_in_bookkeeping;
    bool has_compiled_code; /* since its last event */
    hl_sighting *sightings; /* empty unless `checked` is set */
    size_t sighting_count, sighting_capacity;
    hl_word_map latest_sightings; /* by object, an index plus one */
} hl_deep_fiber;

static inline hl_open_frame *hl_linked_frame(const hl_deep_fiber *fiber, hl_frame_link link) {
    return &fiber->frames[link - 1];
}

/* Not for use in a hook. */
void hl_open_frames_prepare(void);

/* NULL when out of memory. Safe in a hook. */
hl_deep_fiber *hl_deep_fiber_at(const hl_vm_context *vm_context);

/* Call when a new fiber may have the address of one that died. */
void hl_deep_fiber_restart(hl_deep_fiber *fiber);

void hl_deep_fiber_forget_sightings(hl_deep_fiber *fiber);

/* The pointer is valid until the next frame is opened. NULL when out of memory. */
hl_open_frame *hl_open_frame_push(hl_deep_fiber *fiber, const hl_vm_frame *frame);

#endif
