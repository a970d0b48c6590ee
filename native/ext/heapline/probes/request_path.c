#include "probes/request_path.h"

#include <string.h>

#include "probes/reads.h"
#include "probes/writing.h"

/* A shorter value occurs in many words by chance. */
#define SHORTEST_INNER_VALUE 3

typedef struct {
    hl_text segment;
    bool is_parameter;
} search;

static bool contains(hl_text whole, hl_text part) {
    for (size_t at = 0; at + part.length <= whole.length; at++) {
        if (memcmp(whole.bytes + at, part.bytes, part.length) == 0) return true;
    }
    return false;
}

static bool is_named(hl_text name, const char *other) {
    return name.length == strlen(other) && memcmp(name.bytes, other, name.length) == 0;
}

/* A value may span several segments, or be a part of one. */
static int compare_parameter(VALUE key, VALUE value, VALUE data) {
    search *state = (search *)data;
    const hl_text name = hl_value_of(key).text, text = hl_value_of(value).text;
    if (!text.bytes || is_named(name, "controller") || is_named(name, "action") || is_named(name, "format")) {
        return ST_CONTINUE;
    }
    state->is_parameter =
        contains(text, state->segment) || (text.length >= SHORTEST_INNER_VALUE && contains(state->segment, text));
    return state->is_parameter ? ST_STOP : ST_CONTINUE;
}

static void write_part(hl_writer *writer, hl_text part, VALUE parameters) {
    search state = {part, false};
    if (part.length > 0) rb_hash_stlike_foreach(parameters, compare_parameter, (VALUE)&state);
    bool is_word = strspn(part.bytes, "abcdefghijklmnopqrstuvwxyz_-") >= part.length;
    bool is_version = part.length == 2 && part.bytes[0] == 'v' && strspn(part.bytes + 1, "0123456789") > 0;
    hl_write_text(writer, (is_word || is_version) && !state.is_parameter ? part : (hl_text)HL_TEXT(":id"));
}

void hl_request_path_note(hl_call *request, VALUE parameters) {
    if (!request || request->has_name || !RB_TYPE_P(parameters, T_HASH)) return;
    hl_writer writer = {.bytes = request->path, .capacity = sizeof request->path};
    const char *rest = request->name + strspn(request->name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    hl_write_text(&writer, (hl_text){request->name, (size_t)(rest - request->name)});
    while (*rest) {
        hl_write_text(&writer, (hl_text){rest++, 1});
        const size_t length = strcspn(rest, "/.");
        write_part(&writer, (hl_text){rest, length}, parameters);
        rest += length;
    }
    hl_finish_name(&writer);
}
