#include "api.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "api_figures.h"
#include "api_live.h"
#include "api_mwrap.h"
#include "api_scopes.h"
#include "capture.h"
#include "classes.h"
#include "frames.h"
#include "hooks.h"
#include "names.h"
#include "reachability.h"
#include "stacks.h"
#include "tracker.h"

/* Raise it with any change to the methods of Heapline::Native. lib/heapline/api/core.rb checks it. */
#define INTERFACE 2

static const char CALL_BLOCK[] = "call_recorded_block";
static char own_prefix[PATH_MAX];
static size_t own_prefix_length;

static bool starts_with(const hl_name *name, const char *prefix, size_t length) {
    return name->length >= length && memcmp(name->bytes, prefix, length) == 0;
}

bool hl_api_is_own_stack(uint32_t stack) {
    static const char INTERNAL[] = "<internal:";
    if (own_prefix_length == 0) return false;
    for (uint32_t node = stack; node != HL_NONE; node = hl_node_at(node)->parent) {
        const hl_frame *frame = hl_frame_at(hl_node_at(node)->frame);
        uint32_t path = frame->path;
        /* The program's block may be a C method, with no line between it and ours. */
        if (node != stack && starts_with(hl_name_at(frame->label), CALL_BLOCK, sizeof CALL_BLOCK - 1)) return false;
        if (path == HL_NONE || starts_with(hl_name_at(path), INTERNAL, sizeof INTERNAL - 1)) continue;
        const hl_name *name = hl_name_at(path);
        if (!starts_with(name, own_prefix, own_prefix_length) || name->length == own_prefix_length) return false;
        return name->bytes[own_prefix_length] == '/' || name->bytes[own_prefix_length] == '.';
    }
    return false;
}

void hl_api_fail(const char *message) { rb_raise(rb_path2class("Heapline::Error"), "%s", message); }

/* `prefix` is the API's folder, which is also its main file less the extension. */
static VALUE claim_files(VALUE self, VALUE prefix) {
    snprintf(own_prefix, sizeof own_prefix, "%s", StringValueCStr(prefix));
    own_prefix_length = strlen(own_prefix);
    return self;
}

void hl_api_join_run(void) {
    hl_scopes_join_run();
    hl_mwrap_watch_exit();
    /* Claimed ahead, so that loading the API does not count either. */
    char dir[PATH_MAX], real_dir[PATH_MAX];
    const char *lib = getenv("HEAPLINE_LIB_DIR");
    if (!lib || snprintf(dir, sizeof dir, "%s/heapline", lib) >= (int)sizeof dir) return;
    if (realpath(dir, real_dir)) claim_files(Qnil, rb_str_new_cstr(real_dir));
}

static VALUE yield_nothing(VALUE unused) {
    (void)unused;
    return rb_yield_values(0);
}

static VALUE uncounted(VALUE self) {
    (void)self;
    return hl_tracker_uncounted(yield_nothing, Qnil);
}

/* Gives the block machine frames of its own, which can be wiped, and drops its value. */
static VALUE call_recorded_block(VALUE self) {
    rb_yield_values(0);
    hl_wipe_stack_below();
    return self;
}

static VALUE epoch(VALUE self) {
    (void)self;
    hl_tracker_is_ready();
    return UINT2NUM(hl_tracker_epoch());
}

static VALUE problems(VALUE self) {
    (void)self;
    return UINT2NUM(hl_capture_header->problems);
}

static VALUE missed_objects(VALUE self) {
    (void)self;
    return ULL2NUM(hl_hooks_missed_objects());
}

static VALUE reset(VALUE self) {
    hl_tracker_reset();
    return self;
}

static VALUE class_number(VALUE self, VALUE klass) {
    (void)self;
    Check_Type(klass, T_CLASS);
    hl_scopes_need_tracker();
    return UINT2NUM(hl_class_number(klass));
}

static VALUE live_objects(VALUE self, VALUE klass) {
    uint32_t number = NUM2UINT(class_number(self, klass));
    return ULL2NUM(hl_class_at(number)->live_objects);
}

void hl_api_define(VALUE native) {
    rb_define_const(native, "INTERFACE", INT2FIX(INTERFACE));
    rb_define_singleton_method(native, "claim_files", claim_files, 1);
    rb_define_singleton_method(native, "uncounted", uncounted, 0);
    rb_define_singleton_method(native, CALL_BLOCK, call_recorded_block, 0);
    rb_define_singleton_method(native, "epoch", epoch, 0);
    rb_define_singleton_method(native, "problems", problems, 0);
    rb_define_singleton_method(native, "missed_objects", missed_objects, 0);
    rb_define_singleton_method(native, "reset", reset, 0);
    rb_define_singleton_method(native, "class_number", class_number, 1);
    rb_define_singleton_method(native, "live_objects", live_objects, 1);
    hl_scopes_define(native);
    hl_figures_define(native);
    hl_live_define(native);
    hl_mwrap_define(native);
}
