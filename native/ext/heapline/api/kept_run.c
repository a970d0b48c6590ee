#include "api/kept_run.h"

#include "capture/control.h"
#include "capture/kept.h"

/* Must match the size that server/record/runtimes/ruby/capture/control-file.ts gives the file. */
#define CONTROL_FILE_BYTES 256

/* The content of a new run's control file. */
static VALUE new_control(VALUE self, VALUE paused, VALUE heap, VALUE heap_strings, VALUE disable_gc, VALUE deep) {
    (void)self;
    union {
        char bytes[CONTROL_FILE_BYTES];
        hl_control page;
    } file = {{0}};
    file.page.version = HL_CAPTURE_VERSION;
    file.page.paused = RTEST(paused);
    if (RTEST(heap)) file.page.options |= HL_OPTION_HEAP;
    if (RTEST(heap_strings)) file.page.options |= HL_OPTION_HEAP | HL_OPTION_HEAP_STRINGS;
    if (RTEST(disable_gc)) file.page.options |= HL_OPTION_DISABLE_GC;
    if (RTEST(deep)) file.page.options |= HL_OPTION_DEEP;
    return rb_str_new(file.bytes, sizeof file.bytes);
}

static VALUE keep_run(VALUE self, VALUE run_dir, VALUE status_path) {
    hl_kept_begin(StringValueCStr(run_dir), NIL_P(status_path) ? NULL : StringValueCStr(status_path));
    return self;
}

void hl_kept_run_define(VALUE native) {
    rb_define_singleton_method(native, "new_control", new_control, 5);
    rb_define_singleton_method(native, "keep_run", keep_run, 2);
}
