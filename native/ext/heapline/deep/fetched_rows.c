#include "deep/fetched_rows.h"

#include "deep/call_history.h"
#include "deep/value_hash.h"
#include "probes/writing.h"
#include "units/events.h"
#include "units/fibers.h"

/* A column is large if its texts have this many bytes for each row. */
#define LARGE_BYTES 200
#define EVENT_BYTES 256

static const hl_text SAME_ROWS = HL_TEXT("{\"type\":\"same-rows\"}");

static uint64_t text_bytes_in(VALUE rows, long column) {
    uint64_t size_bytes = 0;
    for (long i = 0; i < RARRAY_LEN(rows); i++) {
        VALUE row = RARRAY_AREF(rows, i), value = RB_TYPE_P(row, T_ARRAY) ? rb_ary_entry(row, column) : Qnil;
        if (RB_TYPE_P(value, T_STRING)) size_bytes += (uint64_t)RSTRING_LEN(value);
    }
    return size_bytes;
}

static void count_if_large(VALUE rows, VALUE columns, long column, uint32_t stack, uint32_t path) {
    const uint64_t size_bytes = text_bytes_in(rows, column);
    const hl_text name = hl_value_of(RARRAY_AREF(columns, column)).text;
    if (size_bytes < LARGE_BYTES * (uint64_t)RARRAY_LEN(rows) || !name.bytes) return;
    char json[EVENT_BYTES];
    hl_writer writer = {.bytes = json, .capacity = sizeof json};
    hl_write_text(&writer, (hl_text)HL_TEXT("{\"type\":\"large-column\",\"column\":"));
    hl_write_string(&writer, name);
    hl_write_text(&writer, (hl_text)HL_TEXT("}"));
    if (writer.length > writer.capacity) return;
    const hl_event event = hl_event_at(stack, path, (hl_text){json, writer.length});
    hl_events_count(&event, size_bytes);
}

void hl_fetched_rows_note(const hl_known_method *fetch, const hl_trace *trace) {
    hl_reading reading = {.trace = trace};
    VALUE columns = hl_evaluate(fetch->columns, &reading).object, rows = hl_evaluate(fetch->rows, &reading).object;
    if (!RB_TYPE_P(columns, T_ARRAY) || !RB_TYPE_P(rows, T_ARRAY) || RARRAY_LEN(rows) == 0) return;
    const uint32_t stack = hl_stack_of_work(trace->vm_context);
    const hl_fiber *fiber = hl_fiber_at(trace->vm_context);
    hl_history *history = stack == HL_STACK_FULL ? NULL : hl_history_of(fiber->work.call);
    if (!history) return;
    for (long i = 0; i < RARRAY_LEN(columns); i++) count_if_large(rows, columns, i, stack, fiber->context.path);

    hl_hasher hasher = {.first_new_birth = 1};
    hl_hash_value(&hasher, columns);
    hl_hash_value(&hasher, rows);
    /* The low bit is set because 0 cannot be a key. */
    if (hl_history_add(history, hasher.hash | 1, 0)) return;
    const hl_event event = hl_event_at(stack, fiber->context.path, SAME_ROWS);
    hl_events_count(&event, 0);
}
