#include "memory/sizes.h"

#include <string.h>

#include "base/own_memory.h"
#include "base/process_memory.h"
#include "objects/grown_objects.h"
#include "objects/object_size.h"

/* Only so large a buffer is likely to have whole pages that were never written. */
#define SPARSE_BUFFER_BYTES (256 << 10)
/* For the rows that grown objects move to. */
#define SPARE_ROWS 256

void hl_huge_buffers_add(hl_huge_buffers *list, hl_dead_memory buffer) {
    hl_dead_memory *smallest = list->buffers;
    if (list->count < HL_MOST_HUGE_BUFFERS) {
        list->buffers[list->count++] = buffer;
        return;
    }
    for (size_t i = 1; i < list->count; i++) {
        if (list->buffers[i].size_bytes < smallest->size_bytes) smallest = &list->buffers[i];
    }
    if (buffer.size_bytes > smallest->size_bytes) *smallest = buffer;
}

bool hl_sizes_make_space(hl_heap_sizes *sizes) {
    sizes->last_row = HL_NONE;
    sizes->last_kind = HL_UNRECORDED;
    if (sizes->rows && sizes->row_count >= hl_rows.count + SPARE_ROWS / 2) return true;
    hl_row_size *rows = hl_allocate((hl_rows.count + SPARE_ROWS) * sizeof *rows);
    if (rows && sizes->rows) memcpy(rows, sizes->rows, sizes->row_count * sizeof *rows);
    hl_release(sizes->rows);
    sizes->row_count = hl_rows.count + SPARE_ROWS;
    return (sizes->rows = rows) != NULL;
}

static inline hl_object_kind kind_of(hl_heap_sizes *sizes, uint32_t row) {
    if (row == sizes->last_row) return sizes->last_kind;
    sizes->last_row = row;
    if (row >= sizes->row_count || hl_row_at(row)->tag & HL_TAG_UNLISTED) return sizes->last_kind = HL_UNRECORDED;
    return sizes->last_kind = hl_context_is_loading(hl_row_at(row)->context) ? HL_FROM_LOADING : HL_FROM_WORK;
}

static inline void add_words(uint32_t *sum, size_t size_bytes) {
    const uint64_t words = *sum + (size_bytes + HL_HOLDING_WORD_BYTES / 2) / HL_HOLDING_WORD_BYTES;
    *sum = words < UINT32_MAX ? (uint32_t)words : UINT32_MAX;
}

static inline hl_object_kind add_to_row(hl_heap_sizes *sizes, uint32_t row, size_t size_bytes, const hl_object *entry) {
    const hl_object_kind kind = kind_of(sizes, row);
    if (row >= sizes->row_count) return kind;
    add_words(&sizes->rows[row].words, size_bytes);
    if (entry->finding >= HL_FOUND_ALIVE || kind == HL_FROM_LOADING) {
        add_words(&sizes->rows[row].lasting_words, size_bytes);
        if (kind != HL_UNRECORDED) sizes->lasting_bytes += size_bytes;
    }
    return kind;
}

static HL_COLD size_t absent_bytes_of(VALUE object, size_t buffer_bytes) {
    if (RB_BUILTIN_TYPE(object) == T_STRING) return hl_absent_bytes(RSTRING(object)->as.heap.ptr, buffer_bytes);
    return RB_BUILTIN_TYPE(object) == T_ARRAY ? hl_absent_bytes(RARRAY(object)->as.heap.ptr, buffer_bytes) : 0;
}

/* A thread seldom writes more than a few pages of its VM stack, which would otherwise seem to be native memory. */
static void count_vm_stack(hl_heap_sizes *sizes, VALUE object) {
    const VALUE main_thread = rb_thread_main();
    if (!RTYPEDDATA_P(object) || RTYPEDDATA_TYPE(object) != RTYPEDDATA_TYPE(main_thread) || object == main_thread)
        return;
    const size_t size_bytes = rb_obj_memsize_of(object);
    sizes->buffer_bytes[HL_UNRECORDED] += size_bytes;
    sizes->absent_bytes[HL_UNRECORDED] += size_bytes;
}

static void add_buffer(hl_heap_sizes *sizes, hl_object_kind kind, VALUE object, size_t buffer_bytes) {
    sizes->buffer_bytes[kind] += buffer_bytes;
    if (buffer_bytes >= SPARSE_BUFFER_BYTES) sizes->absent_bytes[kind] += absent_bytes_of(object, buffer_bytes);
}

/* The row that pays for the object's buffer. */
static inline uint32_t row_of_buffer(VALUE object, hl_object *entry, size_t size_bytes) {
    const enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    uint32_t row = entry->row_plus_one - 1;
    bool is_root = (type == T_STRING || type == T_ARRAY) && hl_may_be_root(object) && hl_buffers_find(object, &row);
    if (!is_root && row != HL_NONE && size_bytes >= HL_GROWN_BYTES) {
        entry->row_plus_one = (row = hl_grown_row_of(object, row, size_bytes)) + 1;
    }
    return row;
}

static void add_live_buffer(hl_heap_sizes *sizes, VALUE object, hl_object *entry, size_t slot_bytes) {
    if (HL_MALLOCS_VM_STACKS && RB_BUILTIN_TYPE(object) == T_DATA) count_vm_stack(sizes, object);
    const size_t size_bytes = hl_size_in_passing(object);
    if (size_bytes <= slot_bytes) return;
    const uint32_t row = row_of_buffer(object, entry, size_bytes);
    add_buffer(sizes, add_to_row(sizes, row, size_bytes - slot_bytes, entry), object, size_bytes - slot_bytes);
}

void hl_sizes_add_live(hl_heap_sizes *sizes, VALUE object, hl_object *entry, size_t slot_bytes) {
    if (!hl_is_only_a_slot(object)) add_live_buffer(sizes, object, entry, slot_bytes);
    sizes->slot_bytes[add_to_row(sizes, entry->row_plus_one - 1, slot_bytes, entry)] += slot_bytes;
}

void hl_sizes_add_garbage(hl_heap_sizes *sizes, hl_huge_buffers *dead, VALUE object, hl_object *entry,
                          size_t slot_bytes) {
    sizes->slot_bytes[HL_GARBAGE] += slot_bytes;
    const size_t size_bytes = hl_is_only_a_slot(object) ? slot_bytes : hl_size_alone(object);
    if (size_bytes <= slot_bytes) return;
    const size_t buffer_bytes = size_bytes - slot_bytes;
    add_buffer(sizes, HL_GARBAGE, object, buffer_bytes);
    if (buffer_bytes < HL_HUGE_BYTES || entry->finding == HL_FOUND_DEAD) return;
    const uint32_t row = row_of_buffer(object, entry, size_bytes);
    if (row != HL_NONE) hl_huge_buffers_add(dead, (hl_dead_memory){row, buffer_bytes});
}

void hl_sizes_add_all(hl_heap_sizes *sizes, const hl_heap_sizes *part) {
    for (uint32_t row = 0; part->rows && row < part->row_count && row < sizes->row_count; row++) {
        if (part->rows[row].words == 0) continue;
        add_words(&sizes->rows[row].words, (size_t)part->rows[row].words * HL_HOLDING_WORD_BYTES);
        add_words(&sizes->rows[row].lasting_words, (size_t)part->rows[row].lasting_words * HL_HOLDING_WORD_BYTES);
    }
    for (int kind = 0; kind < HL_OBJECT_KINDS; kind++) {
        sizes->slot_bytes[kind] += part->slot_bytes[kind];
        sizes->buffer_bytes[kind] += part->buffer_bytes[kind];
        sizes->absent_bytes[kind] += part->absent_bytes[kind];
    }
    sizes->lasting_bytes += part->lasting_bytes;
}

void hl_sizes_make_lasting(hl_heap_sizes *sizes) {
    for (uint32_t row = 0; sizes->rows && row < sizes->row_count; row++) {
        if (sizes->rows[row].words > 0) sizes->rows[row].lasting_words = sizes->rows[row].words;
    }
    sizes->lasting_bytes = (uint64_t)hl_sizes_recorded_bytes(sizes);
}
