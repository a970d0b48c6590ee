#include "tracker/uncaught.h"

#include <fcntl.h>
#include <ruby/debug.h>
#include <ruby/version.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/counting.h"
#include "capture/folder.h"
#include "capture/kept.h"
#include "tracker/session.h"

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

static bool is_a(VALUE error, VALUE klass) { return RB_TYPE_P(error, T_OBJECT) && rb_obj_is_kind_of(error, klass); }

/* The backtrace of a SyntaxError leads to the `require`. The line at fault begins its message, as `FILE:LINE:`. */
static void write_syntax_place(FILE *file, VALUE message) {
    if (!RB_TYPE_P(message, T_STRING)) return;
    const char *text = RSTRING_PTR(message);
    long length = RSTRING_LEN(message);
    for (long colon = 0; colon < length && text[colon] != '\n' && text[colon] != '\0'; colon++) {
        if (text[colon] != ':') continue;
        long end = colon + 1;
        while (end < length && rb_isdigit(text[end])) end++;
        if (end == colon + 1 || end == length || text[end] != ':') continue;
        fprintf(file, "%.*s%c", (int)end, text, '\0');
        return;
    }
}

/* The folder of this Ruby's executable, or nil if RbConfig is not loaded. */
static VALUE ruby_bindir(void) {
    VALUE value = rb_cObject;
    const ID path[] = {rb_intern("RbConfig"), rb_intern("CONFIG")};
    for (size_t i = 0; i < HL_COUNT_OF(path); i++) {
        bool is_module = RB_TYPE_P(value, T_CLASS) || RB_TYPE_P(value, T_MODULE);
        if (!is_module || !rb_const_defined_at(value, path[i]) || RTEST(rb_autoload_p(value, path[i]))) return Qnil;
        value = rb_const_get_at(value, path[i]);
    }
    return RB_TYPE_P(value, T_HASH) ? rb_hash_lookup(value, rb_str_new_cstr("bindir")) : Qnil;
}

static void write_error(const char *name, VALUE error, const char *test) {
    VALUE reader = rb_funcall(rb_eException, rb_intern("instance_method"), 1, ID2SYM(rb_intern("backtrace")));
    VALUE backtrace = rb_funcall(reader, rb_intern("bind_call"), 1, error);
    VALUE class_name = rb_class_name(rb_obj_class(error));
    VALUE message = message_of(error), bindir = ruby_bindir();
    const char *gemfile = getenv("BUNDLE_GEMFILE");

    FILE *file = fdopen(hl_capture_open_file(name, O_WRONLY | O_CREAT | O_TRUNC), "w");
    if (!file) return;
    write_field(file, class_name);
    /* The message may hold the program's data, so it is left out of a kept run (capture/kept.h), whose folder stays on
     * disk. */
    write_field(file, hl_kept_is_on() ? Qnil : message);
    /* A library may wrap a syntax error, as Bundler does one in the Gemfile. */
    VALUE syntax_error = is_a(error, rb_eSyntaxError) ? error : rb_attr_get(error, rb_intern("cause"));
    if (is_a(syntax_error, rb_eSyntaxError)) write_syntax_place(file, message_of(syntax_error));
    long lines = RB_TYPE_P(backtrace, T_ARRAY) ? RARRAY_LEN(backtrace) : 0;
    for (long at = 0; at < lines && at < MAX_BACKTRACE_LINES; at++) write_field(file, rb_ary_entry(backtrace, at));
    fprintf(file, "%cruby=%s%cgemfile=%s%ctest=%s%cbindir=", 0, ruby_version, 0, gemfile ? gemfile : "", 0, test, 0);
    write_field(file, bindir);
    fclose(file);
}

static VALUE compile_file(VALUE path) {
    return rb_funcall(rb_path2class("RubyVM::InstructionSequence"), rb_intern("compile_file"), 1, path);
}

/* For the main script, Ruby 3.1 prints what is wrong and keeps only "compile error". Compiling the file again, which
 * runs none of it, gives an error that has the line. */
static VALUE with_syntax_details(VALUE error) {
    VALUE message = message_of(error), script = rb_gv_get("$0");
    if (NIL_P(message) || !RTEST(rb_str_equal(message, rb_str_new_cstr("compile error")))) return error;
    struct stat status;
    if (stat(StringValueCStr(script), &status) != 0 || !S_ISREG(status.st_mode)) return error;
    VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    int state;
    rb_protect(compile_file, script, &state);
    ruby_verbose = verbose;
    VALUE detailed = rb_errinfo();
    rb_set_errinfo(error);
    return state && is_a(detailed, rb_eSyntaxError) ? detailed : error;
}

static VALUE write_uncaught(VALUE error) {
    write_error("uncaught", is_a(error, rb_eSyntaxError) ? with_syntax_details(error) : error, "");
    VALUE cause = is_a(error, rb_eSystemExit) ? rb_attr_get(error, rb_intern("cause")) : Qnil;
    if (is_a(cause, rb_eException) && !is_a(cause, rb_eSystemExit) && !is_a(cause, rb_eSignal))
        write_error("exit-cause", cause, "");
    return Qnil;
}

static VALUE write_uncounted(VALUE error) { return hl_uncounted(write_uncaught, error); }

void hl_uncaught_write(void) {
    VALUE error = rb_errinfo();
    if (!is_a(error, rb_eException) || is_a(error, rb_eSignal)) return;
    if (is_a(error, rb_eSystemExit) && rb_attr_get(error, rb_intern("status")) == INT2FIX(0)) return;
    int state;
    rb_protect(write_uncounted, error, &state);
    if (state) rb_set_errinfo(error);
}

/* Only the parser sets `@path`, and only for the main script is there no caller that could rescue the error. */
static void on_raise(VALUE point, void *unused) {
    (void)unused;
    VALUE error = rb_tracearg_raised_exception(rb_tracearg_from_tracepoint(point)), frames[2];
    int lines[2];
    if (!is_a(error, rb_eSyntaxError) || NIL_P(rb_attr_get(error, rb_intern("@path")))) return;
    if (rb_profile_frames(0, 2, frames, lines) < 2 && hl_session_is_ready()) write_uncounted(error);
}

void hl_uncaught_watch_script(void) {
    VALUE point = rb_tracepoint_new(Qnil, RUBY_EVENT_RAISE, on_raise, NULL);
    rb_gc_register_mark_object(point);
    rb_tracepoint_enable(point);
}

void hl_uncaught_write_test_failure(VALUE error, const char *test) {
    /* A forked worker has a first failure of its own. */
    static pid_t written_by;
    if (!is_a(error, rb_eException) || !hl_capture_is_on_disk() || written_by == getpid()) return;
    written_by = getpid();
    write_error("failed-test", error, test);
}
