/* Describes frames. Nothing here allocates a Ruby object, so names are written from inside the hook, and are in the
 * capture even if the process is killed. */
#ifndef HL_STACKS_FRAMES_H
#define HL_STACKS_FRAMES_H

#include "capture/lookup.h"

/* Frame 0 stands for frames that could not be recorded. */
#define HL_FRAME_TRUNCATED 0
#define HL_LINE_UNKNOWN INT32_MIN

/* A handler is a rescue or ensure clause. It has its own frame on top of its method's, whose line is not running
 * meanwhile. An unsure frame may have been compiled from another text than the one in `source_plus_one`. Where a line
 * was added before a template's text, `line` is still Ruby's, and readers subtract one. A folded frame
 * ends a stack of folded_stacks.h, and its `line` holds that stack's state in phase.h. */
enum {
    HL_FRAME_IS_SINGLETON = 1,
    HL_FRAME_IS_EVAL = 2,
    HL_FRAME_IS_HANDLER = 4,
    HL_FRAME_IS_UNSURE = 8,
    HL_FRAME_HAS_ADDED_LINE = 16,
    HL_FRAME_IS_FOLDED = 32,
};

/* The uint32_t fields before `flags` are names, or HL_NONE. */
typedef struct {
    uint32_t path; /* HL_NONE for a C method */
    uint32_t cwd;  /* set only if the path is relative */
    uint32_t label;
    uint32_t owner;
    uint32_t flags;
    int32_t line, first_line;
    uint32_t source_plus_one; /* a record in hl_sources; 0 for none */
} hl_frame;

HL_SHARED hl_table hl_frames;

static inline const hl_frame *hl_frame_at(uint32_t number) { return hl_table_at(&hl_frames, number); }

/* Finds out which word of a method entry holds its class, without relying on a known layout. Call it from a C
 * method. */
void hl_frames_learn(VALUE class_of_running_method);

bool hl_frames_open(void);
void hl_frames_close(void);

/* `code` gives the path and `method` the name. Each is an iseq or a method entry, as rb_profile_frames gives. */
hl_frame hl_frame_describe(VALUE code, VALUE method, int line);

/* Sets the path of code that has no file of its own, such as an eval. */
void hl_frame_set_eval_path(hl_frame *frame, uint32_t path);

/* Notes that the template at `path`, a String, is compiled with one line before its text. This outlasts a capture. */
void hl_frames_note_added_line(VALUE path);

/* Notes which version of its file the frame runs. `code` is as for hl_frame_describe. */
void hl_frame_set_source(hl_frame *frame, VALUE code);

/* HL_FRAME_TRUNCATED when the table is full. */
uint32_t hl_frame_number(const hl_frame *frame);

#endif
