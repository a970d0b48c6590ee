#include "malloc/ledger.h"

#include <pthread.h>
#include <string.h>

#include "base/own_memory.h"
#include "base/word_map.h"
#include "capture/folder.h"
#include "capture/header.h"
#include "malloc/mappings.h"
#include "objects/contexts.h"
#include "stacks/phase.h"
#include "stacks/nodes.h"

/* Row 0 counts the allocations that got no row of their own because a table was full. */
#define OVERFLOW_ROW 0
#define CALLER_LIMIT 65536

typedef struct {
    hl_table summary_table, rows, callers;
    hl_malloc_summary *summary;
    uint32_t *row_of_stack; /* OVERFLOW_ROW where there is none yet */
    size_t row_of_stack_capacity;
    hl_word_map row_of_caller;
    hl_word_map row_in_call; /* by call_key */
    bool is_open;
} ledger_state;

static ledger_state ledger;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t epoch;

static inline hl_malloc_row *row_at(uint32_t number) { return (hl_malloc_row *)(void *)ledger.rows.records + number; }

static uint32_t add_row(uint32_t stack, uint32_t caller, hl_malloc_reason reason) {
    hl_malloc_row *row = hl_table_reserve(&ledger.rows, 1);
    if (!row) return OVERFLOW_ROW;
    *row = (hl_malloc_row){.stack = stack, .caller = caller, .reason = reason};
    return hl_table_commit(&ledger.rows, 1);
}

bool hl_ledger_open(hl_malloc_status status, hl_malloc_tally startup) {
    pthread_mutex_lock(&lock);
    ledger = (ledger_state){
        .summary_table = {.name = "malloc", .record_bytes = sizeof(hl_malloc_summary), .limit = 1},
        .rows = {.name = "malloc-rows", .record_bytes = sizeof(hl_malloc_row), .limit = hl_nodes.limit + CALLER_LIMIT},
        .callers = {.name = "malloc-callers", .record_bytes = sizeof(hl_malloc_caller), .limit = CALLER_LIMIT},
    };
    if (hl_table_open(&ledger.summary_table)) {
        if (status == HL_MALLOC_TRACKING && !(hl_table_open(&ledger.rows) && hl_table_open(&ledger.callers))) {
            status = HL_MALLOC_NO_SPACE;
        }
        ledger.summary = hl_table_at(&ledger.summary_table, 0);
        *ledger.summary = (hl_malloc_summary){.status = status, .startup = startup};
        ledger.is_open = status == HL_MALLOC_TRACKING;
        if (ledger.is_open) add_row(HL_STACK_TRUNCATED, HL_NONE, HL_AT_RUBY_LINE);
        hl_table_commit(&ledger.summary_table, 1);
    }
    bool is_open = ledger.is_open;
    pthread_mutex_unlock(&lock);
    return is_open;
}

void hl_ledger_close(void) {
    pthread_mutex_lock(&lock);
    epoch++;
    hl_blocks_clear();
    hl_table_close(&ledger.summary_table);
    hl_table_close(&ledger.rows);
    hl_table_close(&ledger.callers);
    hl_release(ledger.row_of_stack);
    hl_word_map_clear(&ledger.row_of_caller);
    hl_word_map_clear(&ledger.row_in_call);
    ledger = (ledger_state){0};
    pthread_mutex_unlock(&lock);
}

void hl_ledger_reset(void) {
    pthread_mutex_lock(&lock);
    if (ledger.is_open) {
        epoch++;
        hl_blocks_clear();
        for (uint32_t number = 0; number < ledger.rows.count; number++) {
            memset(&row_at(number)->lifespan_max, 0,
                   offsetof(hl_malloc_row, context) - offsetof(hl_malloc_row, lifespan_max));
        }
        ledger.summary->totals = (hl_malloc_totals){0};
    }
    pthread_mutex_unlock(&lock);
}

/* The lock is not taken before a fork, because a thread that waits for it may hold a lock that another fork handler
 * needs. So the child may find it held, and must then abandon the half-changed state. */
void hl_ledger_after_fork(void) {
    bool was_being_changed = pthread_mutex_trylock(&lock) != 0;
    lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    if (was_being_changed) {
        hl_blocks_abandon();
        ledger = (ledger_state){0};
    }
    if (hl_capture_is_on_disk()) ledger.is_open = false;
}

static inline uint64_t caller_key(const hl_malloc_place *place) { return (uint64_t)place->caller << 3 | place->reason; }

static inline bool is_outside_calls(const hl_malloc_place *place) { return place->path == 0 && place->loaders == 0; }

static inline uint64_t call_key(const hl_malloc_place *place) {
    return (uint64_t)(place->path << 8 | place->loaders) << 32 | place->stack;
}

static uint32_t add_stack_row(const hl_malloc_place *place) {
    if (is_outside_calls(place) && !hl_ensure_capacity(&ledger.row_of_stack, &ledger.row_of_stack_capacity,
                                                       (size_t)place->stack + 1, sizeof(uint32_t))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return OVERFLOW_ROW;
    }
    uint32_t row = add_row(place->stack, HL_NONE, HL_AT_RUBY_LINE);
    if (row != OVERFLOW_ROW)
        row_at(row)->context = hl_context_of(place->path, hl_stack_loaders(place->stack) > place->loaders);
    if (is_outside_calls(place)) return ledger.row_of_stack[place->stack] = row;
    hl_word_map_put(&ledger.row_in_call, call_key(place), row);
    return row;
}

static uint32_t add_caller_row(const hl_malloc_place *place) {
    hl_malloc_caller *caller = hl_table_reserve(&ledger.callers, 1);
    if (!caller) return OVERFLOW_ROW;
    /* Subtract one, because a return address may lie past the end of the function that made the call. */
    hl_mapping_of(place->caller - 1, caller);
    uint32_t row = add_row(HL_NONE, hl_table_commit(&ledger.callers, 1), place->reason);
    hl_word_map_put(&ledger.row_of_caller, caller_key(place), row);
    return row;
}

/* Disables cancellation, because adding a row opens files, and a thread that was cancelled there would keep the
 * lock. */
static HL_COLD uint32_t add_row_for(const hl_malloc_place *place) {
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    uint32_t row = place->reason == HL_AT_RUBY_LINE ? add_stack_row(place) : add_caller_row(place);
    pthread_setcancelstate(cancel_state, NULL);
    return row;
}

static inline uint32_t row_for(const hl_malloc_place *place) {
    if (HL_LIKELY(place->reason == HL_AT_RUBY_LINE && is_outside_calls(place))) {
        uint32_t row = place->stack < ledger.row_of_stack_capacity ? ledger.row_of_stack[place->stack] : OVERFLOW_ROW;
        return HL_LIKELY(row != OVERFLOW_ROW) ? row : add_row_for(place);
    }
    const uint64_t *row = place->reason == HL_AT_RUBY_LINE ? hl_word_map_find(&ledger.row_in_call, call_key(place))
                                                           : hl_word_map_find(&ledger.row_of_caller, caller_key(place));
    return row ? (uint32_t)*row : add_row_for(place);
}

/* Saves what the row held at the latest peak. Call it before changing the row. Doing this lazily means that a new peak
 * does not have to update every row. */
static inline void note_share_of_peak(hl_malloc_row *row) {
    if (row->peak_seen == ledger.summary->totals.peak_bytes) return;
    row->bytes_at_peak = row->live_bytes;
    row->peak_seen = ledger.summary->totals.peak_bytes;
}

static inline void count_free(const hl_block *block) {
    hl_malloc_row *row = row_at(block->row);
    uint32_t lifespan = (uint32_t)rb_gc_count() - block->birth;
    note_share_of_peak(row);
    row->frees++;
    row->live_bytes -= block->size_bytes;
    row->lifespan_sum += lifespan;
    if (lifespan > row->lifespan_max) row->lifespan_max = lifespan;
    ledger.summary->totals.freed_bytes += block->size_bytes;
}

static inline void remember(hl_block block) {
    hl_block replaced;
    if (HL_UNLIKELY(!hl_blocks_add(&block, &replaced))) hl_capture_note(HL_PROBLEM_NO_MEMORY);
    if (HL_UNLIKELY(replaced.address != 0)) count_free(&replaced);
}

static inline void add_block(hl_malloc_row *row, size_t size_bytes) {
    row->bytes += size_bytes;
    row->calls++;
    row->live_bytes += size_bytes;
}

void hl_ledger_count_allocation(const hl_malloc_place *place, void *block, size_t size_bytes, bool (*may_count)(void)) {
    pthread_mutex_lock(&lock);
    if (HL_LIKELY(ledger.is_open) && (!may_count || may_count())) {
        uint32_t row = row_for(place);
        remember((hl_block){(uintptr_t)block, size_bytes, row, (uint32_t)rb_gc_count()});
        note_share_of_peak(row_at(row));
        add_block(row_at(row), size_bytes);
        hl_malloc_totals *totals = &ledger.summary->totals;
        uint64_t live_bytes = (totals->allocated_bytes += size_bytes) - totals->freed_bytes;
        if (live_bytes > totals->peak_bytes) totals->peak_bytes = live_bytes;
    }
    pthread_mutex_unlock(&lock);
}

void hl_ledger_count_free(void *address) {
    pthread_mutex_lock(&lock);
    if (HL_LIKELY(ledger.is_open)) {
        hl_block block = hl_blocks_take((uintptr_t)address);
        if (block.address != 0) count_free(&block);
    }
    pthread_mutex_unlock(&lock);
}

hl_held_block hl_ledger_begin_realloc(void *block) {
    pthread_mutex_lock(&lock);
    hl_held_block held = {ledger.is_open ? hl_blocks_take((uintptr_t)block) : (hl_block){0}, epoch};
    pthread_mutex_unlock(&lock);
    return held;
}

void hl_ledger_end_realloc(hl_held_block held, bool was_freed) {
    if (held.block.address == 0) return;
    pthread_mutex_lock(&lock);
    if (ledger.is_open && held.epoch == epoch) was_freed ? count_free(&held.block) : remember(held.block);
    pthread_mutex_unlock(&lock);
}

void hl_ledger_correct(void *address, const hl_malloc_place *place) {
    pthread_mutex_lock(&lock);
    hl_block block = ledger.is_open ? hl_blocks_take((uintptr_t)address) : (hl_block){0};
    if (block.address != 0) {
        uint32_t number = row_for(place);
        hl_malloc_row *wrong = row_at(block.row), *right = row_at(number);
        bool was_live_at_peak = wrong->peak_seen != ledger.summary->totals.peak_bytes;
        if (!was_live_at_peak) note_share_of_peak(right);
        wrong->bytes -= block.size_bytes;
        wrong->calls--;
        wrong->live_bytes -= block.size_bytes;
        add_block(right, block.size_bytes);
        block.row = number;
        remember(block);
    }
    pthread_mutex_unlock(&lock);
}

/* These two need no lock: their callers hold the GVL, without which the ledger is neither opened nor closed. */
void hl_ledger_set_heap_pages(hl_heap_pages pages) {
    if (ledger.is_open) ledger.summary->heap_pages = pages;
}

bool hl_ledger_is_open(void) { return ledger.is_open; }

static bool copy(const hl_table *table, uint32_t number, void *target, size_t skipped_bytes, size_t size_bytes) {
    pthread_mutex_lock(&lock);
    bool exists = ledger.is_open && number < table->count;
    if (exists) memcpy(target, (const char *)hl_table_at(table, number) + skipped_bytes, size_bytes);
    pthread_mutex_unlock(&lock);
    return exists;
}

hl_malloc_totals hl_malloc_read_totals(void) {
    hl_malloc_totals totals = {0};
    copy(&ledger.summary_table, 0, &totals, offsetof(hl_malloc_summary, totals), sizeof totals);
    return totals;
}

bool hl_malloc_read_row(uint32_t number, hl_malloc_row *row) { return copy(&ledger.rows, number, row, 0, sizeof *row); }

bool hl_malloc_read_caller(uint32_t number, hl_malloc_caller *caller) {
    return copy(&ledger.callers, number, caller, 0, sizeof *caller);
}

void hl_malloc_each_block(void (*visit)(const hl_block *block, void *data), void *data) {
    pthread_mutex_lock(&lock);
    if (ledger.is_open) hl_blocks_each(visit, data);
    pthread_mutex_unlock(&lock);
}
