#include "memory/peaks.h"

#include <stdlib.h>

#include "base/own_memory.h"
#include "capture/folder.h"
#include "units/calls.h"

hl_peak hl_process_peak;
hl_block_peak *hl_block_peaks[32];
uint32_t hl_block_peak_bits;

bool hl_block_peak_open(uint32_t number, int64_t limit_bytes) {
    hl_block_peak_close(number);
    if (!(hl_block_peaks[number] = hl_allocate(sizeof(hl_block_peak)))) return false;
    hl_block_peaks[number]->limit_bytes = limit_bytes;
    hl_block_peak_bits |= 1u << number;
    return true;
}

void hl_block_peak_close(uint32_t number) {
    hl_block_peak_bits &= ~(1u << number);
    hl_release(hl_block_peaks[number]);
    hl_block_peaks[number] = NULL;
}

/* Whose objects count: a call's, a scope's, or with neither the whole process's. */
typedef struct {
    const hl_call *call;
    uint32_t scope_bit;
} subject;

/* What a subject held at the moment that the survey found best: now, or while its largest dead buffer was alive. In the
 * second case the other objects that count are those that were alive at both surveys, and so between them too. */
typedef struct {
    const hl_heap_sizes *sizes;
    int64_t held_bytes, lasting_bytes;
    hl_dead_memory buffer; /* its size is 0 for the first case */
    hl_holding *holdings;
    size_t holding_count, holding_capacity;
} moment;

static bool is_within(const hl_call *inner, const hl_call *outer) {
    while (inner && inner != outer) inner = hl_call_of(inner->parent);
    return inner != NULL;
}

static bool owns(subject it, uint32_t number) {
    const hl_row *row = hl_row_at(number);
    if (it.scope_bit) return row->tag & it.scope_bit;
    if (row->tag & HL_TAG_UNLISTED) return false;
    return !it.call ||
           (!hl_context_is_loading(row->context) && is_within(hl_call_on_path(hl_context_path(row->context)), it.call));
}

static void each_row_of_call(const hl_call *call, void (*visit)(uint32_t row, void *data), void *data) {
    for (const hl_call *inner = hl_calls_next(NULL); inner; inner = hl_calls_next(inner)) {
        const uint32_t owner = hl_path_owner(inner->context.path);
        if (owner == HL_NO_OWNER || owner >= hl_rows.owner_capacity || !is_within(inner, call)) continue;
        const hl_record_list *rows = &hl_rows.owners[owner].records;
        for (size_t i = 0; i < rows->count; i++) {
            const hl_row *row = hl_row_at(rows->numbers[i]);
            if (!hl_context_is_loading(row->context) && !(row->tag & HL_TAG_UNLISTED)) visit(rows->numbers[i], data);
        }
    }
}

static void each_row(subject it, void (*visit)(uint32_t row, void *data), moment *best) {
    if (it.call) {
        each_row_of_call(it.call, visit, best);
        return;
    }
    for (uint32_t row = 0; row < best->sizes->row_count; row++) {
        if ((best->sizes->rows[row].words > 0 || row == best->buffer.row) && owns(it, row)) visit(row, best);
    }
}

static void add_freed_bytes(uint32_t row, void *sum) { *(int64_t *)sum += (int64_t)hl_row_at(row)->freed_bytes; }

int64_t hl_call_freed_bytes(const hl_call *call) {
    int64_t sum = 0;
    each_row_of_call(call, add_freed_bytes, &sum);
    return sum;
}

static void add_live_bytes(uint32_t row, void *data) {
    moment *best = data;
    if (row >= best->sizes->row_count) return;
    best->held_bytes += (int64_t)best->sizes->rows[row].words * HL_HOLDING_WORD_BYTES;
    best->lasting_bytes += (int64_t)best->sizes->rows[row].lasting_words * HL_HOLDING_WORD_BYTES;
}

static int64_t most_bytes(const moment *best) {
    return best->buffer.size_bytes > 0 ? best->lasting_bytes + (int64_t)best->buffer.size_bytes : best->held_bytes;
}

static moment best_moment(subject it, const hl_census_result *found) {
    const hl_heap_sizes *sizes = found->sizes;
    moment best = {.sizes = sizes, .buffer = {.row = HL_NONE}};
    if (it.call || it.scope_bit) {
        each_row(it, add_live_bytes, &best);
    } else {
        best.held_bytes = hl_sizes_recorded_bytes(sizes);
        best.lasting_bytes = (int64_t)sizes->lasting_bytes;
    }
    for (const hl_dead_memory *dead = found->dead->buffers; dead < found->dead->buffers + found->dead->count; dead++) {
        bool is_more = best.lasting_bytes + (int64_t)dead->size_bytes > most_bytes(&best);
        if (is_more && dead->row < sizes->row_count && owns(it, dead->row)) best.buffer = *dead;
    }
    return best;
}

static uint64_t words_at(const moment *best, uint32_t row) {
    if (row >= best->sizes->row_count) return 0;
    if (best->buffer.size_bytes == 0) return best->sizes->rows[row].words;
    const uint64_t buffer_words = row == best->buffer.row ? best->buffer.size_bytes / HL_HOLDING_WORD_BYTES : 0;
    return best->sizes->rows[row].lasting_words + buffer_words;
}

static void add_holding(uint32_t row, void *data) {
    moment *best = data;
    const uint64_t words = words_at(best, row);
    if (words > 0 &&
        hl_ensure_capacity(&best->holdings, &best->holding_capacity, best->holding_count + 1, sizeof(hl_holding))) {
        best->holdings[best->holding_count++] = (hl_holding){row, words < UINT32_MAX ? (uint32_t)words : UINT32_MAX};
    }
}

static int by_size(const void *a, const void *b) {
    const uint32_t first = ((const hl_holding *)a)->words, second = ((const hl_holding *)b)->words;
    return (first < second) - (first > second);
}

/* Lists the largest rows, up to 99.5% of the whole. The many others would each add a stack to the capture. */
static void list_holdings(subject it, moment *best) {
    each_row(it, add_holding, best);
    if (best->holding_count > 0) qsort(best->holdings, best->holding_count, sizeof(hl_holding), by_size);
    int64_t left_bytes = most_bytes(best) - most_bytes(best) / 200;
    size_t count = 0;
    for (; count < best->holding_count && count < HL_MOST_HOLDINGS && left_bytes > 0; count++) {
        left_bytes -= (int64_t)best->holdings[count].words * HL_HOLDING_WORD_BYTES;
    }
    best->holding_count = count;
}

static double progress(int64_t known_bytes, int64_t peak_bytes, int64_t floor_bytes) {
    /* A call that holds a fraction of what set off its survey would otherwise pay for one in each test of a suite. */
    if (peak_bytes <= known_bytes || peak_bytes < floor_bytes * 3 / 4) return 0;
    const double steps = (double)(peak_bytes - known_bytes) / ((double)known_bytes * (HL_PEAK_STEP - 1) + 1);
    return steps < 1 ? steps : 1;
}

static double note_call(hl_call *call, const hl_census_result *found, int64_t floor_bytes) {
    const subject it = {.call = call};
    moment best = best_moment(it, found);
    const int64_t history_bytes = hl_call_history(call).peak_bytes, own_bytes = call->peak.peak_bytes;
    if (!hl_peak_note_survey(&call->peak, best.held_bytes, most_bytes(&best), floor_bytes)) return 0;
    if (hl_worst_calls_would_keep(call)) {
        list_holdings(it, &best);
        hl_worst_calls_note_peak(call, best.holdings, best.holding_count);
        hl_release(best.holdings);
    }
    return progress(history_bytes > own_bytes ? history_bytes : own_bytes, call->peak.peak_bytes, floor_bytes);
}

static void note_block(uint32_t number, const hl_census_result *found) {
    const subject it = {.scope_bit = 1u << number};
    hl_block_peak *block = hl_block_peaks[number];
    moment best = best_moment(it, found);
    if (!hl_peak_note_survey(&block->peak, best.held_bytes, most_bytes(&best), block->limit_bytes)) return;
    list_holdings(it, &best);
    block->holding_count = best.holding_count;
    for (size_t i = 0; i < best.holding_count; i++) {
        block->holdings[i].stack = hl_row_stack(hl_row_at(best.holdings[i].row));
        block->holdings[i].klass = hl_row_at(best.holdings[i].row)->klass;
        block->holdings[i].words = best.holdings[i].words;
    }
    hl_release(best.holdings);
}

static void store_in_row(uint32_t row, void *best) {
    const uint64_t words = words_at(best, row);
    hl_measurement *measurement = words > 0 ? hl_rows_own_measurement(row) : NULL;
    if (measurement) measurement->peak_bytes += words * HL_HOLDING_WORD_BYTES;
}

static double note_process(const hl_census_result *found, int64_t floor_bytes) {
    hl_peak *peak = &hl_process_peak;
    moment best = best_moment((subject){0}, found);
    const int64_t known_bytes = peak->peak_bytes, held_before = peak->held_bytes;
    bool is_new = hl_peak_note_survey(peak, best.held_bytes, most_bytes(&best), floor_bytes);
    /* What loading has kept says nothing of the work that follows. */
    static int64_t loading_bytes_before;
    const int64_t loading_bytes = hl_sizes_of_kind(found->sizes, HL_FROM_LOADING);
    const bool is_from_loading = loading_bytes - loading_bytes_before > llabs(peak->held_bytes - held_before) / 2;
    if (is_from_loading) peak->kept_share = 0;
    loading_bytes_before = loading_bytes;
    if (found->sizes->has_garbage) {
        peak->unswept_bytes = best.held_bytes + hl_sizes_of_kind(found->sizes, HL_GARBAGE);
        peak->freed_bytes = (int64_t)hl_rows_freed_bytes;
    }
    if (!is_new) return 0;
    for (uint32_t number = 0; number < hl_measurements.count; number++) {
        hl_measurement_at(number)->peak_bytes = hl_measurement_at(number)->code_bytes;
    }
    each_row((subject){0}, store_in_row, &best);
    return is_from_loading ? 0 : progress(known_bytes, peak->peak_bytes, floor_bytes);
}

double hl_peaks_note_census(const hl_census_result *found, int64_t floor_bytes) {
    for (uint32_t bits = hl_block_peak_bits; bits != 0; bits &= bits - 1)
        note_block((uint32_t)__builtin_ctz(bits), found);
    if (!hl_capture_is_on_disk()) return 0;
    double most = note_process(found, floor_bytes);
    for (hl_call *call = hl_calls_next(NULL); call; call = hl_calls_next(call)) {
        const double steps = call->is_from_parent_process ? 0 : note_call(call, found, floor_bytes);
        if (steps > most) most = steps;
    }
    return most;
}

int64_t hl_measured_bytes(void) {
    int64_t held_bytes = 0;
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        const hl_row *row = hl_row_at(number);
        if (!(row->tag & HL_TAG_UNLISTED)) held_bytes += (int64_t)hl_measurement_at(row->measurement)->bytes;
    }
    return held_bytes;
}

void hl_peaks_note_measurements(void) {
    const int64_t held_bytes = hl_measured_bytes();
    hl_peak *peak = &hl_process_peak;
    if (held_bytes < peak->peak_bytes) return;
    peak->peak_bytes = held_bytes;
    if (held_bytes > peak->ceiling_bytes) peak->ceiling_bytes = held_bytes;
    for (uint32_t number = 0; number < hl_measurements.count; number++) {
        hl_measurement_at(number)->peak_bytes = hl_measurement_at(number)->bytes;
    }
}
