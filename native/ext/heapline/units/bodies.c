#include "units/bodies.h"

#include "base/own_memory.h"
#include "base/process_memory.h"
#include "objects/object_map.h"

/* The oldest first. */
static hl_open_body *bodies;
static size_t count, capacity;

static void drop_ended(void) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (hl_call_of(bodies[i].request)) bodies[kept++] = bodies[i];
    }
    count = kept;
}

bool hl_bodies_await(hl_open_body body) {
    drop_ended();
    if (!hl_call_of(body.request) || !hl_ensure_capacity(&bodies, &capacity, count + 1, sizeof *bodies)) return false;
    bodies[count++] = body;
    return true;
}

const hl_open_body *hl_bodies_begin_reading(VALUE body, const hl_vm_context *fiber) {
    drop_ended();
    hl_open_body *found = NULL;
    for (hl_open_body *it = bodies; it < bodies + count; it++) {
        if (it->body == body && (!found || it->fiber == fiber)) found = it;
    }
    if (found) found->is_being_read = true;
    return found;
}

void hl_bodies_end_for_fiber(const hl_vm_context *fiber) {
    for (size_t i = 0; i < count; i++) {
        hl_call *request = bodies[i].fiber == fiber ? hl_call_of(bodies[i].request) : NULL;
        if (request) hl_call_end(request);
    }
}

void hl_bodies_end_unread(void) {
    for (size_t i = 0; i < count; i++) {
        hl_call *request = bodies[i].is_being_read ? NULL : hl_call_of(bodies[i].request);
        if (request) hl_call_end(request);
    }
}

void hl_bodies_follow_moves(void) {
    for (size_t i = 0; i < count; i++) {
        VALUE *body = &bodies[i].body;
        bool is_in_heap = hl_objects_row_of(*body) != HL_NONE && hl_address_is_mapped(*body);
        if (is_in_heap && RB_BUILTIN_TYPE(*body) == T_MOVED) *body = rb_gc_location(*body);
    }
}
