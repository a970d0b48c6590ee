#include "deep/open_frames.h"

#include "base/own_memory.h"

static hl_word_map fibers;

/* A sighted object is read again when its repeat returns, so it must stay alive, and in its place, until then. */
static void mark_sighted_objects(void *unused) {
    (void)unused;
    for (size_t i = 0; i < fibers.capacity; i++) {
        const hl_deep_fiber *fiber = fibers.entries[i].key ? (hl_deep_fiber *)(uintptr_t)fibers.entries[i].value : NULL;
        for (size_t at = 0; fiber && at < fiber->sighting_count; at++) rb_gc_mark(fiber->sightings[at].object);
    }
}

void hl_open_frames_prepare(void) {
    static const rb_data_type_t type = {.wrap_struct_name = "heapline", .function = {.dmark = mark_sighted_objects}};
    rb_gc_register_mark_object(rb_data_typed_object_wrap(0, &fibers, &type));
}

static HL_COLD hl_deep_fiber *add_fiber(const hl_vm_context *vm_context) {
    hl_deep_fiber *fiber = hl_allocate(sizeof *fiber);
    if (!fiber || !hl_word_map_put(&fibers, (uintptr_t)vm_context, (uintptr_t)fiber)) {
        hl_release(fiber);
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return NULL;
    }
    fiber->vm_context = vm_context;
    return fiber;
}

hl_deep_fiber *hl_deep_fiber_at(const hl_vm_context *vm_context) {
    static hl_deep_fiber *last;
    if (HL_LIKELY(last && last->vm_context == vm_context)) return last;
    const uint64_t *found = hl_word_map_find(&fibers, (uintptr_t)vm_context);
    return last = found ? (hl_deep_fiber *)(uintptr_t)*found : add_fiber(vm_context);
}

void hl_deep_fiber_forget_sightings(hl_deep_fiber *fiber) {
    while (fiber->sighting_count > 0)
        hl_word_map_take(&fiber->latest_sightings, fiber->sightings[--fiber->sighting_count].object, NULL);
}

void hl_deep_fiber_restart(hl_deep_fiber *fiber) {
    hl_deep_fiber_forget_sightings(fiber);
    fiber->frame_count = 0;
    fiber->repeat = fiber->checked = 0;
    fiber->is_in_bookkeeping = false;
}

hl_open_frame *hl_open_frame_push(hl_deep_fiber *fiber, const hl_vm_frame *frame) {
    if (!hl_ensure_capacity(&fiber->frames, &fiber->frame_capacity, fiber->frame_count + 1, sizeof(hl_open_frame))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return NULL;
    }
    hl_open_frame *opened = &fiber->frames[fiber->frame_count++];
    *opened = (hl_open_frame){.frame = frame, .was_in_bookkeeping = fiber->is_in_bookkeeping};
    return opened;
}
