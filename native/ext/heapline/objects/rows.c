#include "objects/rows.h"

#include <stddef.h>
#include <string.h>

#include "objects/classes.h"
#include "stacks/own_stacks.h"
#include "stacks/phase.h"
#include "stacks/stacks.h"

#define CACHE_BITS 14

hl_table hl_rows = {.name = "rows", .record_bytes = sizeof(hl_row), .key_bytes = offsetof(hl_row, age_max)};

/* The row for one print of a stack, a class, a tag and a setting. Programs repeat themselves, so a site also remembers
 * the one that came after it. That is fetched from memory while the program runs, and not while the hook waits. */
typedef struct site {
    _Alignas(32) hl_print_entry row;
    const struct site *next;
    const hl_row *next_row; /* only ever prefetched, so it may be stale */
} site;

static site sites[1 << CACHE_BITS];
static site *last_site = sites;
static uint64_t generation;

static uint32_t intern(uint32_t stack, uint32_t klass, uint32_t tag, uint32_t context, uint32_t limit) {
    return hl_table_intern(&hl_rows, &(hl_row){.stack = stack, .klass = klass, .tag = tag, .context = context}, limit);
}

bool hl_rows_open(void) {
    hl_rows.limit = hl_nodes.limit;
    return hl_table_open(&hl_rows) && intern(HL_STACK_TRUNCATED, HL_CLASS_UNKNOWN, 0, 0, 1) == HL_ROW_OVERFLOW;
}

void hl_rows_close(void) {
    hl_table_close(&hl_rows);
    hl_rows_invalidate_cache();
}

void hl_rows_invalidate_cache(void) { generation++; }

static __attribute__((noinline)) uint32_t find_row(site *place, hl_print print, uint32_t stack, VALUE klass,
                                                   uint32_t tag, uint32_t setting) {
    if (hl_is_own_stack(stack)) return HL_NONE;
    uint32_t class_number = hl_class_number(klass), context = hl_context_at(stack, setting);
    uint32_t row = intern(stack, class_number, tag, context, hl_stacks_limit());
    if (row == HL_NONE) row = intern(hl_stack_shortened(), class_number, tag, context, hl_rows.limit);
    if (row == HL_NONE) return HL_ROW_OVERFLOW;
    *place = (site){hl_print_entry_of(print, row), place, hl_row_at(row)};
    return row;
}

static inline void add_live(uint32_t row, int64_t change) {
    hl_row *counters = hl_row_at(row);
    counters->allocated += (uint64_t)change;
    hl_class_at(counters->klass)->live_objects += (uint64_t)change;
}

uint32_t hl_rows_count_birth(const rb_trace_arg_t *arg, VALUE klass, uint32_t tag, uint32_t setting) {
    hl_print stack_print = hl_stack_print(arg);
    hl_print print = hl_print_with(hl_print_with(stack_print, generation << 32 | tag), klass);
    if (setting != 0) print = hl_print_with(print, setting);
    site *place = &sites[hl_print_place(print, CACHE_BITS)];
    uint32_t row = place->row.value;
    if (HL_UNLIKELY(!hl_print_is_at(&place->row, print))) {
        row = find_row(place, print, hl_stack_of_print(arg, stack_print), klass, tag, setting);
        if (row == HL_NONE) return row;
    }
    add_live(row, 1);

    last_site->next = place;
    last_site->next_row = hl_row_at(row);
    last_site = place;
    __builtin_prefetch(place->next);
    __builtin_prefetch(place->next_row);
    return row;
}

uint32_t hl_rows_with_class(uint32_t row, uint32_t class_number) {
    const hl_row *key = hl_row_at(row);
    if (key->klass == class_number || row == HL_ROW_OVERFLOW) return row;
    uint32_t target = intern(key->stack, class_number, key->tag, key->context, hl_rows.limit);
    return target == HL_NONE ? row : target;
}

uint32_t hl_rows_move_object(uint32_t from, uint32_t to) {
    add_live(from, -1);
    add_live(to, 1);
    return to;
}

void hl_rows_move(uint32_t row, uint32_t heir) {
    hl_row from = *hl_row_at(row);
    memset(&hl_row_at(row)->age_max, 0, sizeof(hl_row) - offsetof(hl_row, age_max));
    hl_class_at(from.klass)->live_objects -= from.allocated - from.freed;
    if (heir == HL_NONE) return;
    hl_row *to = hl_row_at(heir);
    hl_class_at(to->klass)->live_objects += from.allocated - from.freed;
    to->allocated += from.allocated;
    to->freed += from.freed;
    to->freed_bytes += from.freed_bytes;
    to->freed_age_sum += from.freed_age_sum;
    to->measured += from.measured;
    to->measured_bytes += from.measured_bytes;
    to->measured_age_sum += from.measured_age_sum;
    to->measured_filled_bytes += from.measured_filled_bytes;
    to->allocated_at_measuring += from.allocated_at_measuring;
    to->bytes_at_measuring += from.bytes_at_measuring;
    if (from.age_max > to->age_max) to->age_max = from.age_max;
}

void hl_rows_reset(void) {
    for (uint32_t row = 0; row < hl_rows.count; row++) {
        memset(&hl_row_at(row)->age_max, 0, sizeof(hl_row) - offsetof(hl_row, age_max));
    }
    for (uint32_t klass = 0; klass < hl_classes.count; klass++) hl_class_at(klass)->live_objects = 0;
}
