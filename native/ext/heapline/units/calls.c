#include "units/calls.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/own_memory.h"
#include "base/resident_size.h"
#include "capture/counting.h"
#include "sources/versions.h"
#include "units/events.h"
#include "units/get_reports.h"
#include "units/request_names.h"
#include "units/totals.h"
#include "units/urls.h"
#include "units/volumes.h"
#include "units/warmth.h"
#include "units/worst_calls.h"

/* An id has a serial number in its high bits, and the call's index in `calls` in its low bits. That index plus one is
 * the owner number of the call's records (see capture/lookup.h). */
#define INDEX_BITS 20
#define INDEX_OF(id) ((size_t)((id) & ((1 << INDEX_BITS) - 1)))
/* Calls at an index below this keep their list of births allocated when they end, for the next call to reuse. */
#define KEPT_LISTS 16

/* Reading the resident size takes longer than a small call does. */
#define OLDEST_RESIDENT_SIZE_US 1000

uint32_t hl_calls_version;
void (*hl_calls_at_edge)(hl_call *running, bool is_ending);

/* A call that has ended has the id 0. Its struct and its path are reused for a later call. */
static hl_call **calls;
static size_t call_count, call_capacity, first_free, running_count;
static hl_call_id newest_id;

hl_call *hl_call_of(hl_call_id id) { return id != 0 && calls[INDEX_OF(id)]->id == id ? calls[INDEX_OF(id)] : NULL; }

hl_call *hl_call_on_path(uint32_t path) {
    uint32_t owner = hl_path_owner(path);
    return owner != HL_NO_OWNER && calls[owner - 1]->id != 0 ? calls[owner - 1] : NULL;
}

hl_call *hl_call_of_kind(hl_call *call, hl_unit_kind kind) {
    while (call && call->kind != kind) call = hl_call_of(call->parent);
    return call;
}

hl_call_id hl_calls_newest_id(void) { return newest_id; }

bool hl_calls_are_running(void) { return running_count > 0; }

hl_call *hl_calls_next(const hl_call *call) {
    for (size_t i = call ? INDEX_OF(call->id) + 1 : 0; running_count > 0 && i < call_count; i++) {
        if (calls[i]->id != 0) return calls[i];
    }
    return NULL;
}

static hl_peak_history *history_of(const hl_call *call) {
    const hl_call_group *group = &call->record.group;
    return group->unit == HL_NONE ? NULL : &hl_unit_at(group->unit)->peaks[group->is_first];
}

hl_peak_history hl_call_history(const hl_call *call) {
    return history_of(call) ? *history_of(call) : (hl_peak_history){0};
}

static void restart_peak(hl_call *call) {
    call->peak = (hl_peak){0};
    call->worst_call = HL_NONE;
    call->started_us = hl_clock_us(CLOCK_MONOTONIC);
    call->resident_bytes_before = hl_resident_size_at(call->started_us, OLDEST_RESIDENT_SIZE_US);
}

static void close_peak(hl_call *call) {
    const hl_peak *peak = &call->peak;
    uint64_t *measures = call->record.measures;
    measures[HL_PEAK_BYTES] = (uint64_t)peak->peak_bytes;
    measures[HL_CEILING_BYTES] = (uint64_t)peak->ceiling_bytes;
    measures[HL_MEASURED_PEAKS] = peak->is_measured;
    measures[HL_MEASURED_PEAK_BYTES] = peak->is_measured ? (uint64_t)peak->peak_bytes : 0;
    hl_worst_calls_note_end(call);
    hl_peak_history *history = history_of(call);
    if (!history || !peak->is_measured) return;
    if (peak->peak_bytes > history->peak_bytes) history->peak_bytes = peak->peak_bytes;
    if (peak->allocated_bytes > history->allocated_bytes) history->allocated_bytes = peak->allocated_bytes;
}

static hl_call *free_call(void) {
    while (first_free < call_count && calls[first_free]->id != 0) first_free++;
    if (first_free < call_count) return calls[first_free];
    if (call_count == 1 << INDEX_BITS || !hl_ensure_capacity(&calls, &call_capacity, call_count + 1, sizeof *calls) ||
        !(calls[call_count] = hl_allocate(sizeof(hl_call)))) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return NULL;
    }
    return calls[call_count++];
}

/* Copies the call's group into its path in the capture. Readers treat a call that is still running as cut short, which
 * is right if the process dies now. */
static void show_group(const hl_call *call) {
    hl_calls_version++;
    if (call->context.path == 0) return;
    hl_path *path = hl_path_at(call->context.path);
    path->group = call->record.group;
    path->is_running_call = !call->is_from_parent_process;
}

static void open_path(hl_call *call) {
    uint32_t path = call->context.path != 0 ? call->context.path : hl_path_for_owner((uint32_t)INDEX_OF(call->id) + 1);
    call->context = hl_sites_new_context(path, call->context.loaders);
    hl_births_restart(&call->births);
}

static void join_parent(const hl_call *call) {
    const hl_call *parent = hl_call_of(call->parent);
    if (call->context.path != 0) hl_path_at(call->context.path)->parent = parent ? parent->context.path : 0;
}

/* The rest of the group is known only at the end. Until then it is a guess, for what cannot be moved afterwards. */
static void find_unit(hl_call *call) {
    hl_call_group *group = &call->record.group;
    group->unit = hl_unit_number(call->kind, call->name);
    if (group->unit == HL_NONE) return;
    hl_unit *unit = hl_unit_at(group->unit);
    if (!call->is_from_parent_process || !call->has_name) group->is_first = !unit->has_run;
    if (!call->has_response && unit->last_status != 0) {
        group->format = unit->last_format;
        group->status = (uint8_t)unit->last_status;
    }
    group->version = hl_code_changes.version;
    unit->has_run = true;
    call->has_name = true;
}

static void take_provisional_name(hl_call *call) {
    if (call->is_not_found) {
        /* Clients choose these paths, and scanners try thousands. */
        snprintf(call->name, sizeof call->name, "(no route)");
    } else if (call->kind == HL_REQUEST) {
        char method_and_path[HL_UNIT_NAME_BYTES];
        snprintf(method_and_path, sizeof method_and_path, "%s", call->name);
        hl_request_name(method_and_path, call->name, sizeof call->name);
    }
    find_unit(call);
}

hl_call *hl_call_begin(hl_unit_kind kind, const char *name, bool has_name, const hl_call *parent, uint32_t loaders) {
    if (hl_calls_at_edge) hl_calls_at_edge(parent ? hl_call_of(parent->id) : NULL, false);
    hl_call *call = free_call();
    if (!call) return NULL;
    call->id = newest_id = ((newest_id >> INDEX_BITS) + 1) << INDEX_BITS | first_free;
    running_count++;
    call->parent = parent ? parent->id : 0;
    call->kind = kind;
    call->record = (hl_call_record){.group = HL_NO_CALL};
    call->has_name = call->has_response = call->is_not_found = call->is_from_parent_process = call->allows_pauses =
        call->has_parts = false;
    call->part_subject = 0;
    call->began_paused = hl_counting_is_paused();
    call->pause_changes_before = hl_pause_changes;
    call->context.loaders = loaders;
    snprintf(call->name, sizeof call->name, "%s", name);
    call->path[0] = '\0';
    restart_peak(call);
    open_path(call);
    join_parent(call);
    if (has_name) take_provisional_name(call);
    show_group(call);
    return call;
}

void hl_call_name(hl_call *call, const char *name) {
    if (call->has_name) return;
    snprintf(call->name, sizeof call->name, "%s", name);
    find_unit(call);
    show_group(call);
}

static void complete_group(hl_call *call) {
    hl_call_group *group = &call->record.group;
    group->version = hl_code_changes.version;
    group->is_first = hl_warmth_note_end(group, call->id, newest_id);
    call->record.url = hl_url_admit(group->unit, call->record.url);
    hl_unit_at(group->unit)->last_format = group->format;
    hl_unit_at(group->unit)->last_status = group->status;
}

static void close_time(hl_call *call) {
    uint64_t *measures = call->record.measures;
    if (!call->part_subject) measures[HL_ELAPSED_US] = hl_clock_us(CLOCK_MONOTONIC) - call->started_us;
    const uint64_t tenths_of_ms = (measures[HL_ELAPSED_US] + 50) / 100;
    measures[HL_ELAPSED_SQUARE] = tenths_of_ms * tenths_of_ms;
}

static void close_record(hl_call *call, uint32_t outer_path) {
    close_time(call);
    if (!call->has_name) take_provisional_name(call);
    bool is_counted_here = !call->is_from_parent_process && call->record.group.unit != HL_NONE;
    if (is_counted_here) complete_group(call);
    bool saw_pause_change = call->pause_changes_before != hl_pause_changes;
    if (saw_pause_change && !call->allows_pauses) call->record.group.is_cut = true;
    bool was_recorded = !call->began_paused || saw_pause_change;
    if (was_recorded && !call->is_from_parent_process) close_peak(call);
    if (was_recorded && is_counted_here) hl_totals_add(outer_path, &call->record, call->id);
    if (is_counted_here && call->request_fields && call->record.group.outcome == HL_SUCCEEDED)
        hl_get_report_send(call->name, &call->record.group, call->request_fields, call->request_fields_bytes);
    hl_call *parent = hl_call_of(call->parent);
    if (parent) hl_record_add_inner(&parent->record, &call->record);
}

static void pass_inner_calls_on(const hl_call *call) {
    for (size_t i = 0; i < call_count; i++) {
        hl_call *inner = calls[i];
        if (inner->id == 0 || inner->parent != call->id) continue;
        inner->parent = call->parent;
        if (inner->context.path == 0 || call->context.path == 0) continue;
        uint32_t outer_path = hl_path_after_hand_over(hl_path_at(inner->context.path)->parent);
        hl_path_at(inner->context.path)->parent = outer_path;
    }
}

hl_call *hl_call_part_for(hl_call *call, VALUE subject) {
    if (call && call->part_subject) call = hl_call_of(call->parent);
    for (size_t i = 0; call && call->has_parts && i < call_count; i++) {
        if (calls[i]->id != 0 && calls[i]->parent == call->id && calls[i]->part_subject == subject) return calls[i];
    }
    return NULL;
}

static void end_parts(const hl_call *whole) {
    for (size_t i = 0; i < call_count; i++) {
        hl_call *part = calls[i];
        if (part->id == 0 || part->parent != whole->id || !part->part_subject) continue;
        part->record.group.is_cut |= whole->record.group.is_cut;
        part->record.group.outcome = whole->record.group.outcome;
        hl_call_end(part);
    }
}

void hl_call_end(hl_call *call) {
    if (call->has_parts) end_parts(call);
    if (hl_calls_at_edge) hl_calls_at_edge(call, true);
    uint32_t path = call->context.path, outer_path = path != 0 ? hl_path_at(path)->parent : 0;
    close_record(call, outer_path);
    if (path != 0) {
        hl_call *owner = hl_call_on_path(outer_path);
        uint32_t final_path = hl_path_after(outer_path, (hl_path_step){call->record.group, HL_NONE, HL_NONE});
        hl_hand_over_call(path, final_path, &call->births, owner ? &owner->births : NULL);
    }
    pass_inner_calls_on(call);
    if (path != 0) {
        hl_path_at(path)->is_running_call = false;
        hl_path_at(path)->parent = 0;
    }
    hl_release(call->request_fields);
    call->request_fields = NULL;
    if (INDEX_OF(call->id) >= KEPT_LISTS) hl_births_release(&call->births);
    if (INDEX_OF(call->id) < first_free) first_free = INDEX_OF(call->id);
    call->id = 0;
    hl_calls_version++;
    if (--running_count == 0 && path != 0) hl_volumes_after_call(call->record.group.is_first);
}

uint32_t hl_calls_expected_path(uint32_t path) {
    if (hl_path_owner(path) == HL_NO_OWNER) return path;
    const hl_path last = *hl_path_at(path);
    return hl_path_after(hl_calls_expected_path(last.parent), hl_step_of(&last));
}

uint32_t hl_calls_expected_row(uint32_t row) {
    hl_row key = *hl_row_at(row);
    if (hl_context_owner(key.context) == HL_NO_OWNER) return row;
    uint32_t path = hl_calls_expected_path(hl_context_path(key.context));
    key.context = hl_context_of(path, hl_context_is_loading(key.context));
    row = hl_rows_like(&key);
    return row == HL_NONE ? HL_ROW_OVERFLOW : row;
}

void hl_calls_cut(void) {
    for (size_t i = 0; i < call_count; i++) {
        if (calls[i]->id == 0 || calls[i]->is_from_parent_process) continue;
        calls[i]->record.group.is_cut = true;
        show_group(calls[i]);
    }
}

void hl_calls_reset(void) {
    hl_totals_reset();
    hl_events_reset();
    hl_worst_calls_reset();
    for (uint32_t unit = 0; unit < hl_units.count; unit++)
        memset(hl_unit_at(unit)->peaks, 0, sizeof(hl_peak_history[2]));
    for (size_t i = 0; i < call_count; i++) {
        hl_record_restart(&calls[i]->record);
        hl_births_restart(&calls[i]->births);
        restart_peak(calls[i]);
    }
    hl_calls_cut();
}

void hl_calls_after_compaction(void) {
    for (size_t i = 0; i < call_count; i++) calls[i]->births.is_incomplete = true;
}

void hl_calls_close_capture(void) {
    hl_table_close(&hl_totals);
    hl_table_close(&hl_events);
    hl_worst_calls_close();
    hl_units_close();
    hl_warmth_forget();
    hl_urls_forget();
    hl_contexts_close();
    for (size_t i = 0; i < call_count; i++) calls[i]->context.path = 0;
    hl_calls_version++;
}

void hl_calls_open_capture(void) {
    for (size_t i = 0; i < call_count; i++) {
        hl_call *call = calls[i];
        if (call->id == 0) continue;
        call->is_from_parent_process = true;
        hl_record_restart(&call->record);
        restart_peak(call);
        call->record.group.format = HL_NONE;
        open_path(call);
        if (call->has_name) find_unit(call);
        show_group(call);
    }
    for (size_t i = 0; i < call_count; i++) {
        if (calls[i]->id != 0) join_parent(calls[i]);
    }
}
