#include "stacks/own_stacks.h"

#include <limits.h>
#include <string.h>

#include "capture/names.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"

static const char CALL_BLOCK[] = HL_CALL_BLOCK_METHOD;
static char own_prefix[PATH_MAX];
static size_t own_prefix_length;

static struct {
    uint32_t frames;
    bool has_found;
} searched;

void hl_own_stacks_forget_frames(void) { memset(&searched, 0, sizeof searched); }

void hl_own_stacks_claim(const char *prefix) {
    snprintf(own_prefix, sizeof own_prefix, "%s", prefix);
    own_prefix_length = strlen(own_prefix);
    hl_own_stacks_forget_frames();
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

/* Whether any line of the API has a frame. In most programs none has, and then no stack need be read. */
static bool has_own_frame(void) {
    for (; !searched.has_found && searched.frames < hl_frames.count; searched.frames++) {
        uint32_t path = hl_frame_at(searched.frames)->path;
        searched.has_found = path != HL_NONE && is_own_path(path);
    }
    return searched.has_found;
}

bool hl_is_own_stack(uint32_t stack) {
    if (own_prefix_length == 0 || !has_own_frame()) return false;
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
