/* Adds up the sizes of the objects that a census (census.h) finds. */
#ifndef HL_MEMORY_SIZES_H
#define HL_MEMORY_SIZES_H

#include "objects/object_map.h"
#include "objects/shared_buffers.h"
#include "units/worst_calls.h"

/* `HL_UNRECORDED` objects were made before tracking began, while it was paused, or by the process that forked this. */
typedef enum { HL_FROM_WORK, HL_FROM_LOADING, HL_UNRECORDED, HL_GARBAGE, HL_OBJECT_KINDS } hl_object_kind;

/* One row's live objects, in units of HL_HOLDING_WORD_BYTES. */
typedef struct {
    uint32_t words;
    uint32_t lasting_words; /* of those that loading made, or that the census before found alive too */
} hl_row_size;

typedef struct {
    hl_row_size *rows;
    uint32_t row_count;
    uint64_t slot_bytes[HL_OBJECT_KINDS], buffer_bytes[HL_OBJECT_KINDS];
    uint64_t absent_bytes[HL_OBJECT_KINDS]; /* the part of the buffers that is not resident */
    uint64_t lasting_bytes;                 /* as in hl_row_size, for work and loading together */
    bool has_garbage;                       /* garbage has been counted */
    /* A cache, since neighbours often have one row. */
    uint32_t last_row;
    hl_object_kind last_kind;
} hl_heap_sizes;

#define HL_MOST_HUGE_BUFFERS 16
#define HL_HUGE_BYTES 1000000

/* The largest buffers that have died since the last census, or that are garbage and were not then. */
typedef struct {
    hl_dead_memory buffers[HL_MOST_HUGE_BUFFERS];
    size_t count;
} hl_huge_buffers;

/* Safe in a hook, unlike the rest. */
void hl_huge_buffers_add(hl_huge_buffers *list, hl_dead_memory buffer);

/* Makes space for every row, keeping what has been counted. If that fails, `rows` is NULL. */
bool hl_sizes_make_space(hl_heap_sizes *sizes);

/* `entry` is zero for an object that is not tracked. */
void hl_sizes_add_live(hl_heap_sizes *sizes, VALUE object, hl_object *entry, size_t slot_bytes);
void hl_sizes_add_garbage(hl_heap_sizes *sizes, hl_huge_buffers *dead, VALUE object, hl_object *entry,
                          size_t slot_bytes);

/* Where `part` has no rows, only its totals are added. */
void hl_sizes_add_all(hl_heap_sizes *sizes, const hl_heap_sizes *part);

/* Counts all that is there as lasting. */
void hl_sizes_make_lasting(hl_heap_sizes *sizes);

static inline int64_t hl_sizes_of_kind(const hl_heap_sizes *sizes, hl_object_kind kind) {
    return (int64_t)(sizes->slot_bytes[kind] + sizes->buffer_bytes[kind]);
}

/* The live objects that are in a run's profile. */
static inline int64_t hl_sizes_recorded_bytes(const hl_heap_sizes *sizes) {
    return hl_sizes_of_kind(sizes, HL_FROM_WORK) + hl_sizes_of_kind(sizes, HL_FROM_LOADING);
}

#endif
