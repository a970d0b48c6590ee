#include "units/volumes.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

#include "base/own_memory.h"
#include "capture/control.h"
#include "capture/folder.h"
#include "capture/kept.h"
#include "objects/object_map.h"
#include "objects/shared_buffers.h"
#include "objects/sites.h"
#include "units/events.h"

/* A volume is sealed once first calls have added this share of the limit on stacks to its rows. */
#define VOLUMES_PER_LIMIT 12
/* With this many sealed volumes unread, stacks are folded, so that the folder does not fill the disk. */
#define MOST_UNREAD_VOLUMES 32

typedef struct {
    hl_table rows, measurements, nodes, events;
} volume;

static uint32_t holds, rows_counted, cold_rows;

/* The sealing that is under way. For each row of the sealed volume, `successors` has its row in the next one, or 0. */
static struct {
    volume next;
    uint32_t *successors;
} sealing;

void hl_volumes_hold(void) { holds++; }
void hl_volumes_release(void) { holds--; }

void hl_volumes_reset(void) {
    hl_volume_counts *counts = &hl_capture_header->volumes;
    counts->first = counts->latest;
    counts->sealed_rows = counts->sealed_nodes = 0;
}

void hl_volumes_close(void) {
    rows_counted = cold_rows = 0;
    hl_stacks_are_rationed = false;
}

static void close_volume(volume *it) {
    hl_table_close(&it->rows);
    hl_table_close(&it->measurements);
    hl_table_close(&it->nodes);
    hl_table_close(&it->events);
}

/* Makes the row that takes over a row's live objects and buffers. False if there is no space. */
static bool carry(uint32_t number) {
    if (sealing.successors[number] != 0) return true;
    const hl_row *row = hl_row_at(number);
    hl_row *next = hl_table_reserve(&sealing.next.rows, 1);
    if (!next) return false;
    *next = (hl_row){.stack = HL_STACK_CARRIED | number,
                     .klass = row->klass,
                     .tag = row->tag,
                     .context = row->context,
                     .allocated = row->allocated - row->freed};
    sealing.successors[number] = hl_table_commit(&sealing.next.rows, 1);
    if (row->measurement == HL_UNMEASURED) return true;

    hl_measurement *measurement = hl_table_reserve(&sealing.next.measurements, 1);
    if (!measurement) return false;
    *measurement = *hl_measurement_at(row->measurement);
    measurement->allocated_then = measurement->objects;
    measurement->bytes_then = measurement->bytes;
    next->measurement = hl_table_commit(&sealing.next.measurements, 1);
    return true;
}

static uint32_t carry_buffer(uint32_t row, void *has_space) {
    *(bool *)has_space &= carry(row);
    return row;
}

static bool open_next_volume(uint32_t number) {
    volume *next = &sealing.next;
    *next = (volume){hl_table_for_volume(&hl_rows, number), hl_table_for_volume(&hl_measurements, number),
                     hl_table_for_volume(&hl_nodes, number), hl_table_for_volume(&hl_events, number)};
    sealing.successors = hl_allocate(hl_rows.count * sizeof *sealing.successors);
    bool has_space = sealing.successors && hl_rows_open(&next->rows) && hl_measurements_open(&next->measurements) &&
                     hl_nodes_open(&next->nodes);
    for (uint32_t row = 0; has_space && row < hl_rows.count; row++) {
        const hl_row *it = hl_row_at(row);
        if (it->allocated != it->freed || hl_measurement_at(it->measurement)->peak_bytes > 0) has_space = carry(row);
    }
    if (has_space) hl_buffers_move(carry_buffer, &has_space);
    return has_space;
}

static uint32_t successor_of(uint32_t row) { return sealing.successors[row]; }

static uint32_t successor_of_buffer(uint32_t row, void *unused) {
    (void)unused;
    return successor_of(row);
}

static bool is_unread(uint32_t number) {
    char name[HL_FILE_NAME_BYTES], path[PATH_MAX];
    hl_table_file_name(hl_rows.name, number, name);
    int base = hl_capture_path(path, name);
    return base != -1 && faccessat(base, path, F_OK, 0) == 0;
}

static uint32_t capped_sum(uint32_t a, uint32_t b) { return (uint64_t)a + b > INT32_MAX ? INT32_MAX : a + b; }

static void switch_to_next_volume(uint32_t number) {
    hl_volume_counts *counts = &hl_capture_header->volumes;
    counts->sealed_rows = capped_sum(counts->sealed_rows, hl_rows.count - counts->carried_rows);
    counts->sealed_nodes = capped_sum(counts->sealed_nodes, hl_nodes.count);
    counts->carried_rows = sealing.next.rows.count;
    hl_objects_change_rows(successor_of);
    hl_buffers_move(successor_of_buffer, NULL);
    close_volume(&(volume){hl_rows, hl_measurements, hl_nodes, hl_events});
    hl_rows = sealing.next.rows;
    hl_measurements = sealing.next.measurements;
    hl_nodes = sealing.next.nodes;
    hl_events = sealing.next.events;
    hl_sites_forget_all();
    hl_stacks_forget_numbers();
    hl_kept_give_files_away();
    /* Until this store, readers take the old volume for the latest, and it holds all the same figures. */
    __atomic_store_n(&counts->latest, number, __ATOMIC_RELEASE);
    hl_stacks_are_rationed = number >= MOST_UNREAD_VOLUMES && is_unread(number - MOST_UNREAD_VOLUMES);
}

static void remove_files_of(uint32_t number) {
    const hl_table *tables[] = {&hl_rows, &hl_measurements, &hl_nodes};
    for (size_t i = 0; i < HL_COUNT_OF(tables); i++) {
        char name[HL_FILE_NAME_BYTES], path[PATH_MAX];
        hl_table_file_name(tables[i]->name, number, name);
        int base = hl_capture_path(path, name);
        if (base != -1) unlinkat(base, path, 0);
    }
}

static HL_COLD void seal(void) {
    int saved_errno = errno;
    hl_buffers_check_possible_root();
    uint32_t number = hl_capture_header->volumes.latest + 1, problems = hl_capture_header->problems;
    if (open_next_volume(number)) {
        switch_to_next_volume(number);
    } else {
        /* The present volume goes on, so nothing is missing. */
        close_volume(&sealing.next);
        remove_files_of(number);
        hl_capture_header->problems = problems;
    }
    hl_release(sealing.successors);
    errno = saved_errno;
}

void hl_volumes_after_call(bool was_cold) {
    if (was_cold) cold_rows += hl_rows.count - rows_counted;
    /* The figures of malloc keep the numbers of stacks for the whole run. */
    bool may_seal = holds == 0 && hl_capture_is_on_disk() && !hl_control_has_option(HL_OPTION_MALLOC);
    if (may_seal && cold_rows > hl_stacks_limit() / VOLUMES_PER_LIMIT) {
        cold_rows = 0;
        seal();
    }
    rows_counted = hl_rows.count;
}
