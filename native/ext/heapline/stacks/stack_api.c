#include "stacks/stack_api.h"

#include <string.h>

#include "base/own_memory.h"
#include "capture/names.h"
#include "stacks/folded_stacks.h"
#include "stacks/frame_keys.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"

static VALUE *handles;
static int *lines;
static uint32_t *numbers;
static size_t handles_capacity, lines_capacity, numbers_capacity;

static int read_frames(void) {
    for (size_t wanted = 1;; wanted = numbers_capacity + 1) {
        if (!hl_ensure_capacity(&handles, &handles_capacity, wanted, sizeof *handles) ||
            !hl_ensure_capacity(&lines, &lines_capacity, wanted, sizeof *lines) ||
            !hl_ensure_capacity(&numbers, &numbers_capacity, wanted, sizeof *numbers)) {
            return -1;
        }
        int count = rb_profile_frames(0, (int)numbers_capacity, handles, lines);
        if (count < (int)numbers_capacity) return count;
    }
}

static bool is_ruby(VALUE handle) { return !NIL_P(rb_profile_frame_path(handle)); }

/* rb_profile_frames gives evaluated code the file of the enclosing method. For the innermost Ruby frame, this corrects
 * that from rb_sourcefile. Returns false if the file was right already. */
static bool describe_misplaced(VALUE handle, int line, uint32_t *number) {
    const char *file = rb_sourcefile();
    VALUE path = rb_profile_frame_path(handle);
    if (!file || file == RSTRING_PTR(path) || strcmp(file, RSTRING_PTR(path)) == 0) return false;
    hl_frame frame = hl_frame_describe(handle, handle, line);
    frame.first_line = 0;
    hl_frame_set_eval_path(&frame, hl_name_of_text(file));
    hl_frame_set_source(&frame, Qfalse);
    *number = hl_frame_number(&frame);
    return true;
}

static uint32_t frame_number(VALUE handle, int line) {
    /* Set both low bits, which no key of the stack cache has together, so that the two kinds of key cannot collide. */
    bool can_key = line >= 0 && line < (1 << 16) && (uint64_t)handle >> 48 == 0;
    uint64_t key = (uint64_t)line << 48 | handle | 3;
    uint32_t number;
    if (can_key && hl_frame_keys_recall(key, &number)) return number;
    hl_frame frame = hl_frame_describe(handle, handle, line);
    hl_frame_set_source(&frame, handle);
    number = hl_frame_number(&frame);
    if (can_key) hl_frame_keys_remember(key, handle, false, number);
    return number;
}

/* Fills `numbers` with the current frames, innermost first. Returns their count, or -1 when out of memory. */
static int number_frames(void) {
    int count = read_frames(), kept = 0;
    bool seen_ruby = false;
    for (int i = 0; i < count; i++) {
        bool is_innermost_ruby = !seen_ruby && is_ruby(handles[i]);
        int line = i == 0 && is_innermost_ruby && lines[i] == 0 ? rb_sourceline() : lines[i];
        /* Before 3.3 the VM's dummy frames show up, on line 0. */
        if (line == 0 && is_ruby(handles[i])) continue;
        seen_ruby |= is_innermost_ruby;
        if (!is_innermost_ruby || !describe_misplaced(handles[i], line, &numbers[kept])) {
            numbers[kept] = frame_number(handles[i], line);
        }
        kept++;
    }
    return count < 0 ? -1 : kept;
}

uint32_t hl_stack_api_current(void) {
    int count = number_frames();
    uint32_t stack = count < 0 ? HL_STACK_FULL : HL_NONE;
    while (count-- > 0 && stack != HL_STACK_FULL) stack = hl_stack_push(stack, numbers[count]);
    return stack;
}

static bool same_place(const hl_frame *cached, const hl_frame *public) {
    if (cached->path == HL_NONE || public->path == HL_NONE) {
        return cached->path == public->path && cached->label == public->label;
    }
    return cached->line == public->line && (cached->path == public->path || (cached->flags & HL_FRAME_IS_EVAL));
}

static bool has_no_line(const hl_frame *frame) {
    return frame->path != HL_NONE && (frame->line == 0 || frame->line == HL_LINE_UNKNOWN);
}

static uint32_t skip_lineless(uint32_t stack) {
    while (stack != HL_NONE && has_no_line(hl_frame_at(hl_node_at(stack)->frame))) stack = hl_node_at(stack)->parent;
    return stack;
}

bool hl_stack_api_agrees(uint32_t stack, bool top_runs_bytecode) {
    int count = read_frames();
    if (count > 0 && stack != HL_NONE && is_ruby(handles[0])) {
        /* Do not compare the top line if the cache corrects it (see leaf_lines.h) or does not know it. */
        const hl_frame *top = hl_frame_at(hl_node_at(stack)->frame);
        if (top->line == HL_LINE_UNKNOWN || (HL_HOOK_ADVANCES_PC && top->path != HL_NONE && top_runs_bytecode)) {
            lines[0] = top->line;
        } else if (lines[0] == 0 && top_runs_bytecode) {
            lines[0] = rb_sourceline();
        }
    }
    for (int i = 0; i < count; i++) {
        hl_frame public = hl_frame_describe(handles[i], handles[i], lines[i]);
        if (has_no_line(&public)) continue;
        stack = skip_lineless(stack);
        if (stack == HL_NONE) return false;
        uint32_t frame = hl_node_at(stack)->frame;
        if (frame != HL_FRAME_TRUNCATED && !same_place(hl_frame_at(frame), &public)) return false;
        stack = hl_node_at(stack)->parent;
    }
    return count < 0 || skip_lineless(stack) == HL_NONE;
}
