#include "units/worst_calls.h"

#include <stddef.h>
#include <string.h>

#include "base/clock.h"
#include "base/resident_size.h"
#include "capture/capture.h"
#include "capture/folder.h"
#include "stacks/lasting_stacks.h"

#define LEAST_PEAK_BYTES 1000000
#define LEAST_GROWTH_BYTES 2000000
#define MOST_ENDED_CALLS 100
#define MOST_RUNNING_CALLS 28
/* Of one unit and format: by peak, and by growth. */
#define MOST_ALIKE 2
/* A shorter call cannot make the process grow by LEAST_GROWTH_BYTES. */
#define SHORTEST_GROWTH_US 500

static hl_table records = {
    .name = "worst-calls", .record_bytes = sizeof(hl_worst_call), .limit = MOST_ENDED_CALLS + MOST_RUNNING_CALLS};

static hl_worst_call *record_at(uint32_t number) { return hl_table_at(&records, number); }

static bool is_ended(const hl_worst_call *record) { return record->group.unit != HL_NONE && !record->is_running; }

static bool is_free(const hl_worst_call *record) { return record->group.unit == HL_NONE && !record->is_running; }

static void release(hl_worst_call *record) {
    record->group.unit = HL_NONE;
    record->is_running = false;
}

/* NULL if there is no space. */
static hl_worst_call *record_of(hl_call *call) {
    if (call->worst_call != HL_NONE) return record_at(call->worst_call);
    uint32_t number = 0;
    while (number < records.count && !is_free(record_at(number))) number++;
    if (number == records.count) {
        bool has_space = number < records.limit && (records.records || hl_table_open(&records));
        if (!has_space || !hl_table_reserve(&records, 1)) return NULL;
        release(record_at(number));
        hl_table_commit(&records, 1);
    }
    hl_worst_call *record = record_at(call->worst_call = number);
    record->holding_count = 0;
    return record;
}

static void describe(hl_worst_call *record, const hl_call *call, uint64_t now_us, bool is_running) {
    const int64_t grown_bytes = hl_resident_size_at(now_us, 0) - call->resident_bytes_before;
    record->duration_ms = (now_us - call->started_us) / 1000;
    record->started_ms = hl_wall_clock_ms() - record->duration_ms;
    record->peak_bytes = (uint64_t)call->peak.peak_bytes;
    record->ceiling_bytes = (uint64_t)call->peak.ceiling_bytes;
    record->grown_bytes = grown_bytes > 0 ? (uint64_t)grown_bytes : 0;
    memcpy(record->path, call->path, sizeof record->path);
    record->is_running = is_running;
    record->group = call->record.group;
}

bool hl_worst_calls_would_keep(const hl_call *call) {
    return call->peak.peak_bytes >= LEAST_PEAK_BYTES && hl_capture_is_on_disk();
}

void hl_worst_calls_note_peak(hl_call *call, const hl_holding *holdings, size_t count) {
    hl_worst_call *record = record_of(call);
    if (!record) return;
    record->holding_count = 0;
    for (size_t i = 0; i < count; i++) {
        const hl_row *row = hl_row_at(holdings[i].row);
        record->holdings[i] = (hl_lasting_holding){hl_lasting_stack(hl_row_stack(row)), row->klass,
                                                   hl_path_origin(hl_context_path(row->context)), holdings[i].words};
    }
    __atomic_store_n(&record->holding_count, (uint32_t)count, __ATOMIC_RELEASE);
    describe(record, call, hl_clock_us(CLOCK_MONOTONIC), true);
}

static bool is_outdone(const hl_worst_call *record) {
    int larger_peaks = 0, larger_growths = 0;
    for (uint32_t number = 0; number < records.count; number++) {
        const hl_worst_call *other = record_at(number);
        if (other == record || !is_ended(other)) continue;
        if (other->group.unit != record->group.unit || other->group.format != record->group.format) continue;
        larger_peaks += other->peak_bytes >= record->peak_bytes;
        larger_growths += other->grown_bytes >= record->grown_bytes;
    }
    return (record->peak_bytes < LEAST_PEAK_BYTES || larger_peaks >= MOST_ALIKE) &&
           (record->grown_bytes < LEAST_GROWTH_BYTES || larger_growths >= MOST_ALIKE);
}

static uint64_t weight_of(const hl_worst_call *record) {
    return record->peak_bytes > record->grown_bytes ? record->peak_bytes : record->grown_bytes;
}

static void drop_lesser_calls(uint32_t unit) {
    hl_worst_call *lightest = NULL;
    int ended_count = 0;
    for (uint32_t number = 0; number < records.count; number++) {
        hl_worst_call *record = record_at(number);
        if (is_ended(record) && record->group.unit == unit && is_outdone(record)) release(record);
        if (!is_ended(record)) continue;
        ended_count++;
        if (!lightest || weight_of(record) < weight_of(lightest)) lightest = record;
    }
    if (ended_count > MOST_ENDED_CALLS) release(lightest);
}

void hl_worst_calls_note_end(hl_call *call) {
    const uint64_t now_us = hl_clock_us(CLOCK_MONOTONIC);
    if (call->worst_call == HL_NONE) {
        if (now_us - call->started_us < SHORTEST_GROWTH_US || !hl_capture_is_on_disk()) return;
        if (hl_resident_size_at(now_us, 0) - call->resident_bytes_before < LEAST_GROWTH_BYTES) return;
    }
    hl_worst_call *record = record_of(call);
    if (!record) return;
    describe(record, call, now_us, false);
    drop_lesser_calls(call->record.group.unit);
}

void hl_worst_calls_reset(void) {
    for (uint32_t number = 0; number < records.count; number++) release(record_at(number));
}

void hl_worst_calls_close(void) { hl_table_close(&records); }
