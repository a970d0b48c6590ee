#include "stacks/phase.h"

#include <string.h>

#include "base/own_memory.h"
#include "capture/header.h"
#include "capture/names.h"
#include "stacks/frames.h"
#include "stacks/loaders.h"
#include "stacks/nodes.h"

/* A node's state is one byte: the number of loading frames on its stack, and a bit that says that the next file to be
 * loaded is a program, and not a library. */
#define AWAITS_PROGRAM 0x80
#define MOST_LOADERS 0x7f

/* `roles` has an entry for each frame, and `states` for each node. Both are filled lazily, in the order of their
 * tables. */
static struct {
    uint8_t *entries;
    size_t count, capacity;
} roles, states;

static bool ends_with(const char *bytes, size_t length, hl_text end) {
    return length >= end.length && memcmp(bytes + length - end.length, end.bytes, end.length) == 0;
}

static bool is_named(uint32_t number, hl_text wanted) {
    const hl_name *name = number == HL_NONE ? NULL : hl_name_at(number);
    return name && name->length == wanted.length && memcmp(name->bytes, wanted.bytes, wanted.length) == 0;
}

static bool is_executable(const hl_name *path) {
    size_t length = path->length;
    for (; length > 0 && path->bytes[length - 1] != '/'; length--) {
        if (path->bytes[length - 1] == '.') return false;
    }
    return ends_with(path->bytes, length, (hl_text)HL_TEXT("/bin/")) ||
           ends_with(path->bytes, length, (hl_text)HL_TEXT("/exe/")) ||
           ends_with(path->bytes, length, (hl_text)HL_TEXT("/libexec/"));
}

static uint8_t role_of(const hl_frame *frame) {
    if (frame->flags & HL_FRAME_IS_FOLDED) return HL_HOLDS_STATE;
    uint8_t role = 0;
    if (is_named(frame->owner, (hl_text)HL_TEXT("Kernel"))) {
        if (is_named(frame->label, (hl_text)HL_TEXT("load"))) role |= HL_LOADS | HL_IS_LOAD;
        if (is_named(frame->label, (hl_text)HL_TEXT("require")) ||
            is_named(frame->label, (hl_text)HL_TEXT("require_relative"))) {
            role |= HL_LOADS;
        }
    }
    if (frame->path == HL_NONE) return role;
    /* Files that Bootsnap compiled are labelled <main>. That label need not count as loading, because such files are
     * always called from a `require`. */
    if (is_named(frame->label, (hl_text)HL_TEXT("<top (required)>"))) role |= HL_IS_FILE_BODY | HL_LOADS;
    if (is_named(frame->label, (hl_text)HL_TEXT("<main>"))) role |= HL_IS_FILE_BODY;
    if (is_named(frame->path, (hl_text)HL_TEXT("-e"))) role |= HL_LAUNCHES;

    const hl_name *path = hl_name_at(frame->path);
    uint8_t marked = 0;
    for (size_t i = 0; i < hl_loader_count; i++) {
        bool has_label = hl_loaders[i].label.length == 0 || is_named(frame->label, hl_loaders[i].label);
        if (has_label && ends_with(path->bytes, path->length, hl_loaders[i].path)) marked |= hl_loaders[i].role;
    }
    return role | (marked == 0 && (role & HL_IS_FILE_BODY) && is_executable(path) ? HL_IS_IN_PROGRAM : marked);
}

static uint8_t state_after(uint8_t state, uint8_t role) {
    if ((role & HL_IS_FILE_BODY) && ((role & HL_IS_IN_PROGRAM) || (state & AWAITS_PROGRAM))) return 0;
    uint8_t loaders = state & MOST_LOADERS;
    if ((role & HL_LOADS) && loaders < MOST_LOADERS) loaders++;
    /* While a launcher's file is itself being required, it does not launch anything. */
    bool launches = (role & HL_LAUNCHES) && (role & (HL_IS_FILE_BODY | HL_LOADS)) != (HL_IS_FILE_BODY | HL_LOADS);
    return loaders | (launches || ((role & HL_IS_LOAD) && (state & AWAITS_PROGRAM)) ? AWAITS_PROGRAM : 0);
}

static bool catch_up(void) {
    if (!hl_ensure_capacity(&roles.entries, &roles.capacity, hl_frames.count, 1) ||
        !hl_ensure_capacity(&states.entries, &states.capacity, hl_nodes.count, 1)) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return false;
    }
    for (; roles.count < hl_frames.count; roles.count++) {
        roles.entries[roles.count] = role_of(hl_frame_at((uint32_t)roles.count));
    }
    for (; states.count < hl_nodes.count; states.count++) {
        const hl_node *node = hl_node_at((uint32_t)states.count);
        uint8_t above = node->parent == HL_NONE ? 0 : states.entries[node->parent];
        uint8_t role = roles.entries[node->frame];
        states.entries[states.count] =
            role & HL_HOLDS_STATE ? (uint8_t)hl_frame_at(node->frame)->line : state_after(above, role);
    }
    return true;
}

uint8_t hl_phase_state_of(uint32_t stack) {
    return stack == HL_NONE || (stack >= states.count && !catch_up()) ? 0 : states.entries[stack];
}

uint8_t hl_phase_state_after(uint32_t parent, uint32_t frame) {
    return catch_up() ? state_after(hl_phase_state_of(parent), roles.entries[frame]) : 0;
}

uint32_t hl_stack_loaders(uint32_t stack) { return hl_phase_state_of(stack) & MOST_LOADERS; }

void hl_phase_forget_nodes(void) { states.count = 0; }
void hl_phase_forget_frames(void) { roles.count = 0; }
