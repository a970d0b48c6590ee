#include "units/hand_over.h"

#include "base/own_memory.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "objects/shared_buffers.h"
#include "units/events.h"
#include "units/totals.h"

/* A list of births may always grow to LEAST_LIST_LIMIT. Beyond that, it stops once it has one entry for every
 * HEAP_BYTES_PER_ENTRY of the heap, because searching the whole object map is then cheap per object of the call. */
#define LEAST_LIST_LIMIT (1u << 18)
#define HEAP_BYTES_PER_ENTRY 512

/* The hand-over that is under way, or the last one. */
static struct {
    uint32_t from, to, owner;
    uint32_t last_asked, last_answer;
} move;

/* For each row that has been merged, its target plus one; 0 for other rows. All are 0 between hand-overs. */
static uint32_t *targets;
static size_t target_capacity;
static hl_record_list merged_rows;

void hl_births_restart(hl_births *births) {
    births->count = 0;
    births->is_incomplete = false;
    births->buffer_changes_before = hl_buffers_changes;
}

void hl_births_add_slowly(hl_births *births, VALUE object) {
    bool may_grow =
        births->count < LEAST_LIST_LIMIT || births->count < hl_objects_covered_bytes() / HEAP_BYTES_PER_ENTRY;
    if (may_grow && hl_ensure_capacity(&births->objects, &births->capacity, births->count + 1, sizeof(VALUE))) {
        births->objects[births->count++] = object;
    } else {
        births->is_incomplete = true;
    }
}

void hl_births_release(hl_births *births) {
    hl_release(births->objects);
    *births = (hl_births){0};
}

uint32_t hl_path_after_hand_over(uint32_t path) {
    if (path == move.from) return move.to;
    if (hl_path_owner(path) != move.owner) return path;
    if (path == move.last_asked) return move.last_answer;
    const hl_path last = *hl_path_at(path);
    move.last_answer = hl_path_after(hl_path_after_hand_over(last.parent), hl_step_of(&last));
    move.last_asked = path;
    return move.last_answer;
}

static void change_row(void *record) {
    hl_row *row = record;
    uint32_t path = hl_path_after_hand_over(hl_context_path(row->context));
    row->context = hl_context_of(path, hl_context_is_loading(row->context));
}

static void merge_row(uint32_t from, uint32_t into) {
    hl_rows_move(from, into);
    targets[from] = into + 1;
    merged_rows.numbers[merged_rows.count++] = from;
}

static void change_event(void *record) {
    hl_event *event = record;
    event->path = hl_path_after_hand_over(event->path);
}

static void change_totals(void *record) {
    hl_call_totals *totals = record;
    totals->outer_path = hl_path_after_hand_over(totals->outer_path);
}

static uint32_t row_after(uint32_t row) { return targets[row] != 0 ? targets[row] - 1 : row; }

static void move_live_objects(const hl_births *births) {
    if (births->is_incomplete) {
        hl_objects_change_rows(row_after);
        return;
    }
    for (size_t i = 0; i < births->count; i++) {
        hl_object *entry = hl_objects_entry_of(births->objects[i]);
        if (entry) entry->row_plus_one = row_after(entry->row_plus_one - 1) + 1;
    }
}

static uint32_t buffer_row_after(uint32_t row, void *unused) {
    (void)unused;
    return row_after(row);
}

static void hand_over_rows(uint32_t new_owner, const hl_births *births) {
    size_t row_count = move.owner < hl_rows.owner_capacity ? hl_rows.owners[move.owner].count : 0;
    bool can_merge = hl_ensure_capacity(&targets, &target_capacity, hl_rows.count, sizeof *targets) &&
                     hl_ensure_capacity(&merged_rows.numbers, &merged_rows.capacity, row_count, sizeof(uint32_t));
    if (!can_merge) hl_capture_note(HL_PROBLEM_NO_MEMORY);
    hl_table_hand_over(&hl_rows, move.owner, new_owner, &(hl_hand_over){change_row, can_merge ? merge_row : NULL});
    if (merged_rows.count == 0) return;
    move_live_objects(births);
    if (births->buffer_changes_before != hl_buffers_changes) hl_buffers_move(buffer_row_after, NULL);
    while (merged_rows.count > 0) targets[merged_rows.numbers[--merged_rows.count]] = 0;
}

void hl_hand_over_call(uint32_t from, uint32_t to, const hl_births *births, hl_births *outer_births) {
    move.from = move.last_asked = from;
    move.to = to;
    move.owner = hl_path_owner(from);
    uint32_t new_owner = hl_path_owner(to);
    hl_buffers_check_possible_root();
    hand_over_rows(new_owner, births);
    hl_table_hand_over(&hl_events, move.owner, new_owner, &(hl_hand_over){change_event, hl_events_merge});
    hl_table_hand_over(&hl_totals, move.owner, new_owner, &(hl_hand_over){change_totals, hl_totals_merge});
    if (!outer_births) return;
    outer_births->is_incomplete |= births->is_incomplete;
    for (size_t i = 0; i < births->count && !outer_births->is_incomplete; i++) {
        hl_births_add(outer_births, births->objects[i]);
    }
}
