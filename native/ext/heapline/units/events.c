#include "units/events.h"

#include <stddef.h>
#include <string.h>

#include "capture/names.h"
#include "objects/object_map.h"
#include "objects/rows.h"

hl_table hl_events = {
    .name = "events", .record_bytes = sizeof(hl_event), .key_bytes = offsetof(hl_event, count), .limit = 2000000};

static hl_event *record_at(uint32_t number) { return hl_table_at(&hl_events, number); }

hl_event hl_event_at(uint32_t stack, uint32_t path, hl_text json) {
    uint32_t name = hl_name_of_long_text(json.bytes, json.length);
    return (hl_event){.stack = stack, .path = path, .json = name, .subject_stack = HL_NONE, .subject_origin = HL_NONE};
}

void hl_event_set_subject(hl_event *key, VALUE subject) {
    uint32_t row = hl_objects_row_of(subject);
    if (row == HL_NONE || row == HL_ROW_OVERFLOW) return;
    key->subject_stack = hl_row_stack(hl_row_at(row));
    key->subject_origin = hl_path_origin(hl_context_path(hl_row_at(row)->context));
}

void hl_event_set_origin(hl_event *key, uint32_t stack) {
    key->subject_stack = stack;
    key->subject_origin = hl_path_origin(key->path);
}

void hl_events_count(const hl_event *key, uint64_t amount) {
    if (key->json == HL_NONE || !(hl_events.records || hl_table_open(&hl_events))) return;
    uint32_t owner = hl_path_owner(key->path), number = hl_table_intern_for(&hl_events, owner, key, hl_events.limit);
    if (number == HL_NONE) return;
    hl_event *event = record_at(number);
    event->count++;
    event->amount += amount;
    if (owner == HL_NO_OWNER) return;
    /* Only this call counts in the record until it ends, so the record covers one call, and `most` is that call's
     * count. */
    if (event->calls == 0) event->calls = 1;
    event->most++;
}

void hl_events_merge(uint32_t from, uint32_t into) {
    const hl_event *part = record_at(from);
    hl_event *sum = record_at(into);
    sum->count += part->count;
    sum->amount += part->amount;
    sum->calls += part->calls;
    if (part->most > sum->most) sum->most = part->most;
}

void hl_events_reset(void) {
    for (uint32_t number = 0; number < hl_events.count; number++) {
        if (record_at(number)->is_lasting) continue;
        memset(&record_at(number)->count, 0, sizeof(hl_event) - offsetof(hl_event, count));
    }
}
