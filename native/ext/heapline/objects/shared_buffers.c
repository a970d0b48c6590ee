#include "objects/shared_buffers.h"

#include "base/process_memory.h"
#include "base/word_map.h"
#include "capture/counting.h"
#include "capture/header.h"
#include "objects/late_classes.h"
#include "objects/object_map.h"
#include "objects/rows.h"

/* Smaller buffers are charged to their roots. From Ruby 3.2 most of those are embedded in a slot, and are copied
 * instead of shared. */
#define SMALLEST_BUFFER_BYTES 512
#define MOST_OWNERS 8

VALUE hl_possible_root;
uint32_t hl_buffers_changes;

/* The objects whose buffer the possible root may be about to take, nearest on the machine stack first. */
static struct {
    VALUE object;
    const void *buffer;
    size_t size_bytes;
} owners[MOST_OWNERS];
static size_t owner_count;

static hl_word_map row_of_root;

static size_t buffer_bytes(VALUE object) { return rb_obj_memsize_of(object) - hl_slot_size(object); }

/* NULL for an object that is embedded, or neither a String nor an Array. */
static const void *buffer_of(VALUE object) {
    const VALUE flags = RBASIC(object)->flags;
    if ((flags & RUBY_T_MASK) == T_STRING) return flags & RSTRING_NOEMBED ? RSTRING(object)->as.heap.ptr : NULL;
    return (flags & (RUBY_T_MASK | RARRAY_EMBED_FLAG)) == T_ARRAY ? RARRAY(object)->as.heap.ptr : NULL;
}

static void consider_owner(VALUE object) {
    if (RB_BUILTIN_TYPE(object) != RB_BUILTIN_TYPE(hl_possible_root) || !buffer_of(object)) return;
    size_t size_bytes = buffer_bytes(object);
    if (size_bytes < SMALLEST_BUFFER_BYTES || owner_count == MOST_OWNERS) return;
    for (size_t i = 0; i < owner_count; i++) {
        if (owners[i].object == object) return;
    }
    owners[owner_count].object = object;
    owners[owner_count].buffer = buffer_of(object);
    owners[owner_count++].size_bytes = size_bytes;
}

static __attribute__((noinline)) void find_owners(const VALUE *end) {
    hl_objects_each_among(__builtin_frame_address(0), end, consider_owner);
}

/* Finds the objects whose buffer the new object may take. No event names that owner, and by the next event it may have
 * lost the buffer. But Ruby uses the owner right after this allocation, so its address is in a register or in one of
 * the nearest machine frames. */
__attribute__((noinline)) void hl_buffers_note_possible_root(VALUE newborn, const rb_trace_arg_t *arg) {
    __builtin_unwind_init();
    if (hl_counting_flags & HL_IS_CLOSED) return;
    hl_possible_root = newborn;
    owner_count = 0;
    find_owners((const VALUE *)arg + HL_ALLOCATOR_FRAME_WORDS);
    /* Prevent a tail call, which would pop the registers that __builtin_unwind_init has saved on the stack. */
    __asm__ volatile("" ::: "memory");
}

static bool is_root(VALUE object) {
    if (!HL_KNOWN_LAYOUT) return buffer_of(object);
    return buffer_of(object) &&
           RBASIC(object)->flags & (RB_BUILTIN_TYPE(object) == T_STRING ? HL_STRING_IS_ROOT : HL_ARRAY_IS_ROOT);
}

/* If the owner's class has changed since its birth, this first moves it to the right row, so that the buffer is charged
 * there too. */
static uint32_t row_of_owner(VALUE owner, uint32_t (*right_row)(uint32_t row, VALUE object)) {
    hl_object *entry = hl_objects_entry_of(owner);
    if (!entry) return HL_NONE;
    uint32_t row = entry->row_plus_one - 1;
    if (hl_may_have_wrong_class(row, owner)) entry->row_plus_one = hl_rows_move_object(row, right_row(row, owner)) + 1;
    return entry->row_plus_one - 1;
}

/* Ruby copies a buffer out of the transient heap when it gives it to a root, so the address cannot identify the owner.
 * Instead this picks a candidate of the same size, preferring one whose buffer has changed. The candidate may be
 * garbage that a stale word points at, so its class must not be read. */
static uint32_t row_of_moved_buffer(VALUE root) {
    VALUE owner = 0;
    for (size_t i = 0; i < owner_count; i++) {
        VALUE object = owners[i].object;
        if (owners[i].size_bytes != buffer_bytes(root) || !hl_objects_entry_of(object) || is_root(object)) continue;
        if (!owner || buffer_of(object) != owners[i].buffer) owner = object;
        if (buffer_of(object) != owners[i].buffer) break;
    }
    return row_of_owner(owner, hl_late_classes_row_of_dying);
}

static uint32_t row_of_buffer(VALUE root) {
    for (size_t i = 0; i < owner_count; i++) {
        if (owners[i].buffer == buffer_of(root)) return row_of_owner(owners[i].object, hl_late_classes_row_of_live);
    }
    return HL_HAS_TRANSIENT_HEAP && RB_BUILTIN_TYPE(root) == T_ARRAY ? row_of_moved_buffer(root) : HL_NONE;
}

static bool is_unfilled_array(VALUE object) {
    return RB_BUILTIN_TYPE(object) == T_ARRAY && RBASIC(object)->klass == 0 && !buffer_of(object);
}

void hl_buffers_check_possible_root(void) {
    VALUE object = hl_possible_root;
    /* Moving a buffer out of the transient heap can start a GC before Ruby has filled the root in. Check again
     * later. */
    if (!object || (HL_HAS_TRANSIENT_HEAP && rb_during_gc() && is_unfilled_array(object))) return;
    hl_possible_root = 0;
    if (!is_root(object) || buffer_bytes(object) < SMALLEST_BUFFER_BYTES) return;
    uint32_t row = row_of_buffer(object);
    /* On a Ruby of unknown layout the root flag cannot be read, so an object counts as a root only if its owner was
     * found. */
    if (!HL_KNOWN_LAYOUT && row == HL_NONE) return;
    hl_buffers_changes++;
    if (!hl_word_map_put(&row_of_root, object, row)) hl_capture_note(HL_PROBLEM_NO_MEMORY);
}

bool hl_buffers_find(VALUE object, uint32_t *row) {
    const uint64_t *found = hl_may_be_root(object) ? hl_word_map_find(&row_of_root, object) : NULL;
    if (!found || !is_root(object)) return false;
    *row = (uint32_t)*found;
    return true;
}

/* A root may have given its buffer back to a String or an Array, so is_root is checked again. */
bool hl_buffers_count_death(VALUE object, hl_dead_memory *buffer) {
    uint64_t row;
    if (HL_HAS_TRANSIENT_HEAP && object == hl_possible_root) hl_possible_root = 0;
    if (!hl_word_map_take(&row_of_root, object, &row) || !is_root(object)) return false;
    *buffer = (hl_dead_memory){(uint32_t)row, buffer_bytes(object)};
    if (row == HL_NONE) return true;
    hl_row_at(buffer->row)->freed_bytes += buffer->size_bytes;
    hl_rows_freed_bytes += buffer->size_bytes;
    return true;
}

static bool can_be_read(VALUE root) {
    return !(hl_capture_header->problems & HL_PROBLEM_LOST_FREES) || hl_address_is_mapped(root);
}

void hl_buffers_each(uint32_t (*visit)(VALUE root, uint32_t row, size_t size_bytes, void *data), void *data) {
    for (size_t i = 0; i < row_of_root.capacity; i++) {
        hl_word_entry *entry = &row_of_root.entries[i];
        VALUE root = (VALUE)entry->key;
        if (root == 0 || entry->value == HL_NONE || !can_be_read(root) || !is_root(root)) continue;
        entry->value = visit(root, (uint32_t)entry->value, buffer_bytes(root), data);
    }
}

void hl_buffers_move(uint32_t (*new_row_of)(uint32_t row, void *data), void *data) {
    for (size_t i = 0; i < row_of_root.capacity; i++) {
        hl_word_entry *entry = &row_of_root.entries[i];
        if (entry->key != 0 && entry->value != HL_NONE) entry->value = new_row_of((uint32_t)entry->value, data);
    }
}

void hl_buffers_follow_moves(void) {
    hl_word_map moved = {0};
    for (size_t i = 0; i < row_of_root.capacity; i++) {
        hl_word_entry entry = row_of_root.entries[i];
        if (entry.key == 0 || !hl_address_is_mapped(entry.key)) continue;
        if (!hl_word_map_put(&moved, rb_gc_location((VALUE)entry.key), entry.value))
            hl_capture_note(HL_PROBLEM_NO_MEMORY);
    }
    hl_word_map_clear(&row_of_root);
    row_of_root = moved;
    if (hl_possible_root) hl_possible_root = rb_gc_location(hl_possible_root);
}

void hl_buffers_clear(void) {
    hl_word_map_clear(&row_of_root);
    hl_possible_root = 0;
}
