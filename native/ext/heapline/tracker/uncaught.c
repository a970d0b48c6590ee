#include "tracker/uncaught.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "capture/counting.h"
#include "capture/folder.h"
#include "capture/kept.h"

enum { MAX_FIELD_BYTES = 4096, MAX_BACKTRACE_LINES = 200 };

static void write_field(FILE *file, VALUE text) {
    if (RB_TYPE_P(text, T_STRING)) {
        size_t length = RSTRING_LEN(text) < MAX_FIELD_BYTES ? (size_t)RSTRING_LEN(text) : MAX_FIELD_BYTES;
        fwrite(RSTRING_PTR(text), 1, strnlen(RSTRING_PTR(text), length), file);
    }
    fputc('\0', file);
}

/* Reads the stored message instead of calling `message`, which the program may have overridden, and which for a
 * NameError inspects the receiver. */
static VALUE message_of(VALUE error) {
    VALUE message = rb_attr_get(error, rb_intern("mesg"));
    if (RB_TYPE_P(message, T_STRING)) return message;
    VALUE name = rb_attr_get(error, rb_intern("name"));
    return SYMBOL_P(name) ? rb_sym2str(name) : Qnil;
}

static VALUE write_error(VALUE error) {
    VALUE reader = rb_funcall(rb_eException, rb_intern("instance_method"), 1, ID2SYM(rb_intern("backtrace")));
    VALUE backtrace = rb_funcall(reader, rb_intern("bind_call"), 1, error);
    VALUE class_name = rb_class_name(rb_obj_class(error));
    /* The message may hold the program's data, so it is left out of a kept run (capture/kept.h), whose folder stays on
     * disk. */
    VALUE message = hl_kept_is_on() ? Qnil : message_of(error);

    FILE *file = fdopen(hl_capture_open_file("uncaught", O_WRONLY | O_CREAT | O_TRUNC), "w");
    if (!file) return Qnil;
    write_field(file, class_name);
    write_field(file, message);
    long lines = RB_TYPE_P(backtrace, T_ARRAY) ? RARRAY_LEN(backtrace) : 0;
    for (long at = 0; at < lines && at < MAX_BACKTRACE_LINES; at++) write_field(file, rb_ary_entry(backtrace, at));
    fclose(file);
    return Qnil;
}

static VALUE write_uncounted(VALUE error) { return hl_uncounted(write_error, error); }

void hl_uncaught_write(void) {
    VALUE error = rb_errinfo();
    if (!RB_TYPE_P(error, T_OBJECT) || !rb_obj_is_kind_of(error, rb_eException)) return;
    if (rb_obj_is_kind_of(error, rb_eSignal)) return;
    if (rb_obj_is_kind_of(error, rb_eSystemExit) && rb_attr_get(error, rb_intern("status")) == INT2FIX(0)) return;
    int state;
    rb_protect(write_uncounted, error, &state);
    if (state) rb_set_errinfo(error);
}
