#include "units/events.h"

#include <stddef.h>
#include <string.h>

#include "capture/names.h"

static hl_table events = {
    .name = "events", .record_bytes = sizeof(hl_event), .key_bytes = offsetof(hl_event, count), .limit = 2000000};

static hl_event *event_at(uint32_t number) { return hl_table_at(&events, number); }

static void clear(hl_event *event) { memset(&event->count, 0, sizeof *event - offsetof(hl_event, count)); }

void hl_events_count(uint32_t stack, uint32_t nest, VALUE label, uint32_t origin, uint64_t amount, hl_word_map *seen) {
    hl_event key = {.stack = stack, .nest = nest, .label = hl_name_of_string(label), .origin = origin};
    if (key.label == HL_NONE || !(events.records || hl_table_open(&events))) return;
    uint32_t number = hl_table_intern(&events, &key, events.limit);
    if (number == HL_NONE) return;
    hl_event *event = event_at(number);
    event->count++;
    event->amount += amount;
    if (!seen) return;
    const uint64_t *before = hl_word_map_find(seen, (uint64_t)number + 1);
    uint64_t times = before ? *before + 1 : 1;
    hl_word_map_put(seen, (uint64_t)number + 1, times);
    event->calls += times == 1;
    if (times > event->most) event->most = times;
}

void hl_events_move(uint32_t (*renest)(uint32_t nest)) {
    for (uint32_t number = 0, count = events.count; number < count; number++) {
        hl_event from = *event_at(number), key = from;
        if (from.count == 0 || (key.nest = renest(from.nest)) == from.nest) continue;
        uint32_t heir = hl_table_intern(&events, &key, events.limit);
        if (heir == HL_NONE) continue;
        clear(event_at(number));
        hl_event *to = event_at(heir);
        to->count += from.count;
        to->amount += from.amount;
        to->calls += from.calls;
        if (from.most > to->most) to->most = from.most;
    }
}

void hl_events_close(void) { hl_table_close(&events); }

void hl_events_reset(void) {
    for (uint32_t number = 0; number < events.count; number++) clear(event_at(number));
}
