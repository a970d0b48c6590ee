#include "stacks/own_stacks.h"

#include <limits.h>
#include <string.h>

#include "capture/names.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"

static const char CALL_BLOCK[] = HL_CALL_BLOCK_METHOD;
static char own_prefix[PATH_MAX];
static size_t own_prefix_length;

void hl_own_stacks_claim(const char *prefix) {
    snprintf(own_prefix, sizeof own_prefix, "%s", prefix);
    own_prefix_length = strlen(own_prefix);
}

static bool starts_with(const hl_name *name, const char *prefix, size_t length) {
    return name->length >= length && memcmp(name->bytes, prefix, length) == 0;
}

static bool is_own_path(uint32_t path) {
    const hl_name *name = hl_name_at(path);
    if (!starts_with(name, own_prefix, own_prefix_length) || name->length == own_prefix_length) return false;
    return name->bytes[own_prefix_length] == '/' || name->bytes[own_prefix_length] == '.';
}

static bool has_source(const hl_frame *frame) {
    static const char INTERNAL[] = "<internal:";
    return frame->path != HL_NONE && !starts_with(hl_name_at(frame->path), INTERNAL, sizeof INTERNAL - 1);
}

bool hl_is_own_stack(uint32_t stack) {
    if (own_prefix_length == 0) return false;
    for (uint32_t node = stack; node != HL_NONE; node = hl_node_at(node)->parent) {
        const hl_frame *frame = hl_frame_at(hl_node_at(node)->frame);
        /* Frames inside CALL_BLOCK are the program's, even if its block is a C method and so has no line of its own. */
        if (node != stack && starts_with(hl_name_at(frame->label), CALL_BLOCK, sizeof CALL_BLOCK - 1)) return false;
        if (has_source(frame)) return is_own_path(frame->path);
    }
    return false;
}

bool hl_is_own_stack_with(uint32_t parent, uint32_t frame) {
    if (own_prefix_length == 0) return false;
    return has_source(hl_frame_at(frame)) ? is_own_path(hl_frame_at(frame)->path) : hl_is_own_stack(parent);
}
