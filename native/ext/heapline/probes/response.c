#include "probes/response.h"

#include <string.h>

#include "capture/names.h"
#include "probes/reads.h"

#define LONGEST_MEDIA_TYPE 80
/* An app may answer with the type of a file that a client uploaded. */
#define MOST_MEDIA_TYPES 100

static const char MEDIA_TYPE_CHARACTERS[] = "abcdefghijklmnopqrstuvwxyz0123456789/+-._";

/* The name of the content type without its parameters, such as "text/html"; HL_NONE if there is none. */
static uint32_t format_of(VALUE headers) {
    static uint32_t added_count;
    hl_text text = hl_text_in(headers, "content-type");
    if (!text.bytes) text = hl_text_in(headers, "Content-Type");
    if (!text.bytes) return HL_NONE;

    char type[LONGEST_MEDIA_TYPE + 1] = {0};
    memcpy(type, text.bytes, text.length < LONGEST_MEDIA_TYPE ? text.length : LONGEST_MEDIA_TYPE);
    type[strspn(type, MEDIA_TYPE_CHARACTERS)] = '\0';
    if (!strchr(type, '/')) return HL_NONE;
    uint32_t known = hl_name_known(type);
    if (known != HL_NONE || added_count == MOST_MEDIA_TYPES) return known;
    added_count++;
    return hl_name_of_text(type);
}

void hl_response_note(hl_call *request, VALUE response) {
    if (!request || !RB_TYPE_P(response, T_ARRAY) || !RB_FIXNUM_P(rb_ary_entry(response, 0))) return;
    long status = RB_FIX2LONG(rb_ary_entry(response, 0));
    hl_call_group *group = &request->record.group;
    if (status >= 500) group->outcome = HL_FAILED;
    if (request->has_response || status < 100 || status >= 500) return;
    request->has_response = true;
    request->is_not_found = status == 404;
    group->status = (uint8_t)(status / 100);
    /* The type of a redirect or of an error page says nothing about what was asked for. */
    group->format = group->status == 2 ? format_of(rb_ary_entry(response, 1)) : HL_NONE;
}
