#include "deep/call_history.h"

#include "base/own_memory.h"
#include "deep/birth_order.h"
#include "tracker/session.h"
#include "units/fibers.h"

/* Of each. A full history takes about 20 MB. */
#define MOST_RESULTS ((1 << 18) - 1)
#define MOST_MARKS ((1 << 18) - 1)

/* The history of a call that has ended is used again for a later one. */
static hl_history *histories;
static size_t history_count, history_capacity, latest;
static uint32_t compactions;

uint64_t hl_history_generation(void) {
    return (uint64_t)hl_session_epoch() << 32 | (compactions + hl_capture_header->volumes.latest);
}

void hl_history_note_compaction(void) { compactions++; }

static void forget_marks(hl_history *history) {
    hl_word_map_clear(&history->latest_marks);
    history->mark_count = 0;
}

static void restart(hl_history *history, hl_call_id unit_call) {
    history->unit_call = unit_call;
    history->generation = hl_history_generation();
    hl_word_map_clear(&history->results);
    forget_marks(history);
}

static bool choose_history(hl_call_id unit_call) {
    size_t spare = history_count;
    for (latest = 0; latest < history_count; latest++) {
        hl_call_id owner = histories[latest].unit_call;
        if (owner == unit_call) return true;
        if (owner != 0 && !hl_call_of(owner)) spare = latest;
    }
    if (!hl_ensure_capacity(&histories, &history_capacity, spare + 1, sizeof *histories)) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return false;
    }
    if (spare == history_count) history_count++;
    restart(&histories[latest = spare], unit_call);
    return true;
}

hl_history *hl_history_of(hl_call_id unit_call) {
    bool is_latest = latest < history_count && histories[latest].unit_call == unit_call;
    if (!is_latest && !choose_history(unit_call)) return NULL;
    if (histories[latest].generation != hl_history_generation()) restart(&histories[latest], unit_call);
    return &histories[latest];
}

bool hl_history_add(hl_history *history, uint64_t key, uint64_t result) {
    if (hl_word_map_find(&history->results, key)) return false;
    if (history->results.count >= MOST_RESULTS) hl_word_map_clear(&history->results);
    hl_word_map_put(&history->results, key, result);
    return true;
}

void hl_history_mark(hl_history *history, VALUE object, uint32_t stack, hl_obstacle obstacle) {
    if (history->mark_count >= MOST_MARKS) forget_marks(history);
    const uint64_t identity = hl_identity_of(object), *found = hl_word_map_find(&history->latest_marks, identity);
    const uint32_t earlier_plus_one = found ? (uint32_t)*found : 0;
    const hl_mark *earlier = found ? &history->marks[earlier_plus_one - 1] : NULL;
    if (earlier && earlier->stack == stack && earlier->obstacle == obstacle) return;
    if (!hl_ensure_capacity(&history->marks, &history->mark_capacity, history->mark_count + 1, sizeof(hl_mark))) return;
    history->marks[history->mark_count++] = (hl_mark){stack, obstacle, earlier_plus_one};
    hl_word_map_put(&history->latest_marks, identity, history->mark_count);
}

void hl_history_note_change(const hl_vm_context *vm_context, VALUE object) {
    const hl_fiber *fiber = hl_fiber_at(vm_context);
    hl_history *history = hl_history_of(fiber->work.call);
    uint64_t next;
    if (!history || history->latest_marks.count == 0) return;
    if (!hl_word_map_take(&history->latest_marks, hl_identity_of(object), &next)) return;
    const uint32_t cause_stack = hl_stack_of(vm_context);
    for (; next != 0; next = history->marks[next - 1].earlier_plus_one) {
        const hl_mark *mark = &history->marks[next - 1];
        hl_obstacle_count(mark->obstacle, mark->stack, fiber->context.path, cause_stack);
    }
}
