#include "probes/request_fields.h"

#include <string.h>

#include "base/own_memory.h"
#include "capture/control.h"
#include "probes/writing.h"

#define MOST_BYTES (64 << 10)

static bool is_text(hl_text text, const char *wanted) {
    return text.length == strlen(wanted) && text.bytes && memcmp(text.bytes, wanted, text.length) == 0;
}

static bool is_needed(hl_text name) {
    static const char *const NAMES[] = {"SCRIPT_NAME", "PATH_INFO", "QUERY_STRING",
                                        "SERVER_PORT", "HTTPS",     "CONTENT_TYPE"};
    for (size_t i = 0; i < HL_COUNT_OF(NAMES); i++) {
        if (is_text(name, NAMES[i])) return true;
    }
    return name.length > strlen("HTTP_") && memcmp(name.bytes, "HTTP_", strlen("HTTP_")) == 0;
}

static void write_with_zero(hl_writer *writer, hl_text text) {
    hl_write_text(writer, text);
    hl_write_text(writer, (hl_text){"", 1});
}

static int write_field(VALUE key, VALUE entry, VALUE writer) {
    hl_text name = hl_value_of(key).text, value = hl_value_of(entry).text;
    if (!is_needed(name) || !value.bytes || memchr(name.bytes, 0, name.length) ||
        memchr(value.bytes, 0, value.length)) {
        return ST_CONTINUE;
    }
    write_with_zero((hl_writer *)writer, name);
    write_with_zero((hl_writer *)writer, value);
    return ST_CONTINUE;
}

static bool is_plain_get(VALUE env) {
    hl_text body_length = hl_text_in(env, "CONTENT_LENGTH");
    bool has_body =
        (body_length.length > 0 && !is_text(body_length, "0")) || hl_text_in(env, "HTTP_TRANSFER_ENCODING").bytes;
    /* Every client sends a Host header, and Rack::MockRequest does not. */
    return is_text(hl_text_in(env, "REQUEST_METHOD"), "GET") && !has_body && hl_text_in(env, "HTTP_HOST").bytes;
}

void hl_request_fields_keep(hl_call *request, VALUE env) {
    if (!hl_control_has_option(HL_OPTION_REPORT_GETS) || request->parent != 0 || !is_plain_get(env)) return;
    /* The first pass only counts. The zeroed byte after the fields is the empty name that ends them. */
    hl_writer writer = {0};
    rb_hash_stlike_foreach(env, write_field, (VALUE)&writer);
    size_t size_bytes = writer.length + 1;
    writer = (hl_writer){.bytes = size_bytes <= MOST_BYTES ? hl_allocate(size_bytes) : NULL, .capacity = size_bytes};
    if (!writer.bytes) return;
    rb_hash_stlike_foreach(env, write_field, (VALUE)&writer);
    request->request_fields = writer.bytes;
    request->request_fields_bytes = size_bytes;
}
