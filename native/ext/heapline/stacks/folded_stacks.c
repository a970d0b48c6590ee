#include "stacks/folded_stacks.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "capture/names.h"
#include "sources/compiled.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"
#include "stacks/own_stacks.h"
#include "stacks/phase.h"

static char root[PATH_MAX];
static size_t root_length;

void hl_folded_stacks_configure(void) {
    const char *given = getenv("HEAPLINE_ROOT");
    if (!(given && realpath(given, root)) && !realpath(".", root)) root[0] = '\0';
    root_length = strcmp(root, "/") == 0 ? 0 : strlen(root);
}

/* The server's default rule for own code (server/model/query/own-code.ts). */
static bool is_own_path(const hl_name *name) {
    /* The buffer is static because the machine stack may be nearly full. */
    static char path[PATH_MAX];
    if (name->length == 0 || name->length >= sizeof path) return false;
    memcpy(path, name->bytes, name->length);
    path[name->length] = '\0';
    if (path[0] != '/') return path[0] != '(' && path[0] != '<';
    if (strncmp(path, root, root_length) != 0 || path[root_length] != '/') return false;
    const char *below = path + root_length;
    return !hl_is_installed(path) && !strstr(below, "/vendor/") && !strstr(below, "/node_modules/");
}

static bool is_own_frame(uint32_t frame) {
    uint32_t path = hl_frame_at(frame)->path;
    return path != HL_NONE && is_own_path(hl_name_at(path));
}

static uint32_t innermost_own_frame(uint32_t stack) {
    while (stack != HL_NONE && !is_own_frame(hl_node_at(stack)->frame)) stack = hl_node_at(stack)->parent;
    return stack == HL_NONE ? HL_NONE : hl_node_at(stack)->frame;
}

static uint32_t folded_stack(uint32_t own_frame, uint8_t phase_state) {
    hl_capture_note(HL_PROBLEM_FOLDED);
    uint32_t name = hl_name_of_text("(folded)");
    const hl_frame rest = {.path = name,
                           .cwd = HL_NONE,
                           .label = name,
                           .owner = HL_NONE,
                           .flags = HL_FRAME_IS_FOLDED,
                           .line = phase_state};
    uint32_t parent = own_frame == HL_NONE ? HL_NONE : hl_node_number_past_limit(HL_NONE, own_frame);
    return parent == HL_STACK_FULL ? parent : hl_node_number_past_limit(parent, hl_frame_number(&rest));
}

static bool is_folded(uint32_t stack) {
    return stack != HL_NONE && (hl_frame_at(hl_node_at(stack)->frame)->flags & HL_FRAME_IS_FOLDED);
}

uint32_t hl_stack_push(uint32_t parent, uint32_t frame) {
    uint32_t stack = hl_node_number(parent, frame);
    if (HL_LIKELY(stack != HL_STACK_FULL) || hl_nodes_have_space()) return stack;
    /* The Ruby API's frames stay, because they decide whether an object counts at all. */
    if (hl_is_own_stack_with(parent, frame)) return hl_node_number_past_limit(parent, frame);
    uint32_t own_frame = is_own_frame(frame) ? frame : innermost_own_frame(parent);
    return folded_stack(own_frame, hl_phase_state_after(parent, frame));
}

uint32_t hl_stack_fold(uint32_t stack) {
    if (stack == HL_NONE || is_folded(stack)) return stack;
    uint32_t folded = folded_stack(innermost_own_frame(stack), hl_phase_state_of(stack));
    return folded == HL_STACK_FULL ? HL_STACK_TRUNCATED : folded;
}
