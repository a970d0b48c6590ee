#include "stacks/frames.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

#include "base/vm_frames.h"
#include "base/word_map.h"
#include "capture/capture.h"
#include "capture/names.h"
#include "sources/compiled.h"
#include "sources/versions.h"
#include "stacks/frame_keys.h"

#define METHOD_ENTRY_WORDS 5

hl_table hl_frames = {
    .name = "frames", .record_bytes = sizeof(hl_frame), .key_bytes = sizeof(hl_frame), .limit = 2000000};

static hl_word_map paths_with_added_line;

bool hl_frames_open(void) {
    if (!hl_sources_open() || !hl_table_open(&hl_frames)) return false;
    hl_frame truncated = {.path = HL_NONE, .cwd = HL_NONE, .label = hl_name_of_text("(truncated)"), .owner = HL_NONE};
    return hl_table_intern(&hl_frames, &truncated, hl_frames.limit) == HL_FRAME_TRUNCATED;
}

void hl_frames_close(void) {
    hl_table_close(&hl_frames);
    hl_sources_close();
    hl_frame_keys_forget_all();
}

static bool is_module(VALUE object) { return RB_TYPE_P(object, T_CLASS) || RB_TYPE_P(object, T_MODULE); }

/* The imemo type of a method entry, and which of its words is the class. The class is read directly because
 * rb_profile_frame_classpath would allocate. */
static struct { unsigned int imemo_type, class_word; } method_entries;

void hl_frames_learn(VALUE class_of_running_method) {
    VALUE method;
    int line;
    if (rb_profile_frames(0, 1, &method, &line) != 1 || !RB_TYPE_P(method, T_IMEMO)) return;
    method_entries.imemo_type = hl_vm_imemo_type(method);
    for (unsigned int word = 1; word < METHOD_ENTRY_WORDS && method_entries.class_word == 0; word++) {
        if (((const VALUE *)method)[word] == class_of_running_method) method_entries.class_word = word;
    }
}

static void set_owner(hl_frame *frame, VALUE method) {
    if (method_entries.class_word == 0 || !hl_vm_is_imemo(method, method_entries.imemo_type)) return;
    VALUE owner = ((const VALUE *)method)[method_entries.class_word];
    if (RB_TYPE_P(owner, T_ICLASS)) owner = RBASIC(owner)->klass;
    if (RB_TYPE_P(owner, T_CLASS) && RB_FL_TEST(owner, RUBY_FL_SINGLETON)) {
        frame->flags |= HL_FRAME_IS_SINGLETON;
        owner = hl_attached_object(owner);
    }
    if (!is_module(owner)) return;
    VALUE name = rb_mod_name(owner);
    if (RB_TYPE_P(name, T_STRING) && RSTRING_PTR(name)[0] != '#') frame->owner = hl_name_of_string(name);
}

void hl_frame_set_eval_path(hl_frame *frame, uint32_t path) {
    frame->path = path;
    frame->flags |= HL_FRAME_IS_EVAL;
    if (path == HL_NONE || hl_name_at(path)->length == 0) return;
    char first = hl_name_at(path)->bytes[0], cwd[PATH_MAX];
    if (first == '/' || first == '(' || first == '<') return;
    int saved_errno = errno;
    if (getcwd(cwd, sizeof cwd)) frame->cwd = hl_name_of_text(cwd);
    errno = saved_errno;
}

hl_frame hl_frame_describe(VALUE code, VALUE method, int line) {
    hl_frame frame = {.path = HL_NONE, .cwd = HL_NONE, .owner = HL_NONE};
    set_owner(&frame, method);
    VALUE path = rb_profile_frame_path(code);
    if (NIL_P(path)) {
        frame.label = hl_name_of_string(rb_profile_frame_method_name(method));
        return frame;
    }
    VALUE real_path = rb_profile_frame_absolute_path(code), first_line = rb_profile_frame_first_lineno(method);
    if (RB_TYPE_P(real_path, T_STRING) && RSTRING_PTR(real_path)[0] == '/') {
        frame.path = hl_name_of_string(real_path);
    } else {
        hl_frame_set_eval_path(&frame, hl_name_of_string(path));
    }
    frame.label = hl_name_of_string(rb_profile_frame_label(method));
    frame.line = line;
    frame.first_line = RB_FIXNUM_P(first_line) ? (int32_t)RB_FIX2LONG(first_line) : 0;
    return frame;
}

/* The low bit is set because 0 cannot be a key. */
static uint64_t key_of_path(const char *bytes, size_t length) { return (uint64_t)rb_memhash(bytes, (long)length) | 1; }

void hl_frames_note_added_line(VALUE path) {
    if (!RB_TYPE_P(path, T_STRING)) return;
    uint64_t key = key_of_path(RSTRING_PTR(path), (size_t)RSTRING_LEN(path));
    if (!hl_word_map_put(&paths_with_added_line, key, 1)) hl_capture_note(HL_PROBLEM_NO_MEMORY);
}

void hl_frame_set_source(hl_frame *frame, VALUE code) {
    if (frame->path == HL_NONE) return;
    bool is_eval = frame->flags & HL_FRAME_IS_EVAL, is_unsure = false;
    const hl_name *path = hl_name_at(frame->path);
    if (hl_word_map_find(&paths_with_added_line, key_of_path(path->bytes, path->length))) {
        frame->flags |= HL_FRAME_HAS_ADDED_LINE;
    }
    frame->source_plus_one = hl_compiled_source(code, path, is_eval, &is_unsure) + 1;
    if (is_unsure) frame->flags |= HL_FRAME_IS_UNSURE;
}

uint32_t hl_frame_number(const hl_frame *frame) {
    uint32_t number = frame->label == HL_NONE ? HL_NONE : hl_table_intern(&hl_frames, frame, hl_frames.limit);
    return number == HL_NONE ? HL_FRAME_TRUNCATED : number;
}
