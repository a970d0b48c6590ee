#include "memory/census.h"

#include "base/own_memory.h"
#include "base/process_memory.h"
#include "base/vm_frames.h"
#include "objects/rows.h"

#define LEAST_ELEMENTS 1024
#define PREFETCH_AHEAD 16
/* Code is marked anew once more than one in this many of its objects have died, or of its untracked pieces are new. */
#define CODE_TOLERANCE 20

/* What only collections led to at the last census. `sizes.rows` is NULL if a quick census is not possible. */
static struct {
    hl_heap_sizes sizes;
    size_t element_count;
} collected;

/* What only code leads to. Each row's share is in its measurement, which follows the row when that is merged. */
static struct {
    bool is_known;
    hl_heap_sizes sizes;
    size_t object_count, death_count;
    size_t untracked_count; /* of the pieces of code without an entry, in which a census could note that it has seen
                               them */
} code;

/* The heap is marked in this order. */
typedef enum { REST, COLLECTIONS, CODE, STAGE_COUNT } stage;

typedef struct {
    VALUE *objects;
    size_t count, capacity;
} object_list;

typedef struct {
    hl_heap_sizes *sizes_of[STAGE_COUNT];
    hl_huge_buffers *dead;
    hl_reachability alive;
    bool is_quick, knows_code, has_stages;
    stage stage;
    object_list deferred[STAGE_COUNT];
    size_t old_element_count, new_element_count, untracked_code_count;
} census;

void hl_census_forget_collections(void) {
    hl_release(collected.sizes.rows);
    collected.sizes = (hl_heap_sizes){0};
}

void hl_census_forget_code(void) { code.is_known = false; }

void hl_census_note_death(hl_finding finding) {
    if (finding == HL_FOUND_IN_COLLECTION) hl_census_forget_collections();
    if (finding == HL_FOUND_IN_CODE && ++code.death_count > code.object_count / CODE_TOLERANCE) hl_census_forget_code();
}

static inline bool is_taken_as_alive(const census *state, const hl_object *entry) {
    return (state->is_quick && entry->finding == HL_FOUND_IN_COLLECTION) ||
           (state->knows_code && entry->finding == HL_FOUND_IN_CODE);
}

/* A shared Array has no elements of its own. Its root has them. */
static inline bool is_collection(VALUE object) {
    const VALUE flags = RBASIC(object)->flags;
    if ((flags & (RUBY_T_MASK | RUBY_ELTS_SHARED)) == T_ARRAY) return RARRAY_LEN(object) >= LEAST_ELEMENTS;
    return (flags & RUBY_T_MASK) == T_HASH && RHASH_SIZE(object) >= LEAST_ELEMENTS;
}

static bool defer(census *state, stage later, VALUE object) {
    object_list *list = &state->deferred[later];
    if (!hl_ensure_capacity(&list->objects, &list->capacity, list->count + 1, sizeof(VALUE))) return false;
    list->objects[list->count++] = object;
    return true;
}

static bool visit(VALUE object, void *data) {
    static const hl_finding FINDINGS[] = {HL_FOUND_ALIVE, HL_FOUND_IN_COLLECTION, HL_FOUND_IN_CODE};
    census *state = data;
    hl_slot_block *block = hl_block_of(object);
    hl_object *entry = block && hl_slot_of(block, object)->row_plus_one != 0 ? hl_slot_of(block, object) : NULL;
    if (entry ? is_taken_as_alive(state, entry) : state->stage == CODE && state->knows_code) return false;
    if (HL_KNOWN_LAYOUT && state->has_stages && state->stage != CODE && hl_vm_is_imemo(object, HL_IMEMO_ISEQ)) {
        state->untracked_code_count += !entry;
        if ((!entry && state->knows_code) || defer(state, CODE, object)) return false;
    }
    if (entry) {
        hl_sizes_add_live(state->sizes_of[state->stage], object, entry, block->slot_bytes);
        entry->finding = FINDINGS[state->stage];
    } else {
        /* A later census cannot tell that it has seen this object, and so will count it again unless it is in code. */
        hl_sizes_add_live(state->sizes_of[state->stage == CODE ? CODE : REST], object, &(hl_object){0},
                          hl_slot_size(object));
    }
    code.object_count += state->stage == CODE;
    return !(state->has_stages && state->stage == REST && is_collection(object) && defer(state, COLLECTIONS, object));
}

static inline void visit_element(VALUE element, void *data) {
    census *state = data;
    const hl_object *entry = hl_objects_entry_of(element);
    if (entry && is_taken_as_alive(state, entry)) {
        state->old_element_count += entry->finding == HL_FOUND_IN_COLLECTION;
        return;
    }
    const bool may_be_code = entry && RB_BUILTIN_TYPE(element) == T_IMEMO;
    state->new_element_count += entry && !may_be_code && !hl_is_reachable(&state->alive, element);
    hl_reachability_add(&state->alive, element);
}

static void mark_collection(census *state, VALUE collection) {
    if ((RBASIC(collection)->flags & (RUBY_T_MASK | HL_MAY_HAVE_IVARS)) != T_ARRAY ||
        RBASIC(collection)->klass != rb_cArray) {
        rb_objspace_reachable_objects_from(collection, visit_element, state);
        return;
    }
    const VALUE *elements = RARRAY(collection)->as.heap.ptr;
    for (long at = 0, length = RARRAY_LEN(collection); at < length; at++) visit_element(elements[at], state);
}

static void add_to_search(VALUE object, void *alive) { hl_reachability_add(alive, object); }

static void mark_code(census *state, VALUE iseq) {
    if (visit(iseq, state)) rb_objspace_reachable_objects_from(iseq, add_to_search, &state->alive);
}

static void mark_stage(census *state, stage next, void (*mark)(census *state, VALUE deferred)) {
    state->stage = next;
    for (size_t i = 0; i < state->deferred[next].count; i++) mark(state, state->deferred[next].objects[i]);
    hl_reachability_finish(&state->alive);
    hl_release(state->deferred[next].objects);
}

/* A block lies within one region of marks, and a region with a mark is surely still mapped. */
static void count_garbage_in(hl_slot_block *block, VALUE first, void *data) {
    const census *state = data;
    const uint64_t *marks = hl_marks_around(&state->alive, first);
    bool is_mapped = marks != NULL;
    for (uint32_t slot = 0, left = block->live; left > 0; slot++) {
        hl_object *entry = &block->slots[slot];
        if (entry->row_plus_one == 0) continue;
        left--;
        const VALUE object = first + slot * block->slot_bytes;
        if (is_taken_as_alive(state, entry) || hl_is_marked_in(marks, object)) continue;
        if (!is_mapped && !(is_mapped = hl_address_is_mapped(first))) return;
        __builtin_prefetch((const void *)(object + PREFETCH_AHEAD * block->slot_bytes));
        hl_sizes_add_garbage(state->sizes_of[REST], state->dead, object, entry, block->slot_bytes);
        entry->finding = HL_FOUND_DEAD;
    }
}

static void restart_code(void) {
    for (uint32_t number = 0; number < hl_measurements.count; number++) hl_measurement_at(number)->code_bytes = 0;
    code.sizes = (hl_heap_sizes){0};
    code.object_count = code.death_count = 0;
}

static void move_code_to_measurements(void) {
    for (uint32_t row = 0; code.sizes.rows && row < hl_rows.count && row < code.sizes.row_count; row++) {
        hl_measurement *measurement = code.sizes.rows[row].words > 0 ? hl_rows_own_measurement(row) : NULL;
        if (measurement) measurement->code_bytes += (uint64_t)code.sizes.rows[row].words * HL_HOLDING_WORD_BYTES;
    }
    hl_release(code.sizes.rows);
    code.sizes.rows = NULL;
}

static bool is_code_still_known(const census *state) {
    const size_t before = code.untracked_count, now = state->untracked_code_count;
    return !state->knows_code || (now > before ? now - before : before - now) <= before / CODE_TOLERANCE;
}

/* Returns false if it failed. */
static bool take(census *state, hl_heap_sizes *sizes, bool may_drop_finalizers) {
    state->sizes_of[REST] = sizes;
    state->sizes_of[COLLECTIONS] = &collected.sizes;
    state->sizes_of[CODE] = &code.sizes;
    if (!(state->knows_code = code.is_known)) restart_code();
    bool has_space = true;
    for (stage it = REST; it < STAGE_COUNT; it++) has_space &= hl_sizes_make_space(state->sizes_of[it]);
    hl_buffers_check_possible_root();
    state->alive = hl_reachability_find(may_drop_finalizers, (hl_visitor){has_space ? visit : NULL, state});
    mark_stage(state, COLLECTIONS, mark_collection);
    mark_stage(state, CODE, mark_code);
    move_code_to_measurements();
    state->alive.visitor = (hl_visitor){0};

    const bool is_whole = has_space && !state->alive.ran_out_of_memory && is_code_still_known(state);
    code.is_known = is_whole && state->has_stages;
    if (!state->knows_code) code.untracked_count = state->untracked_code_count;
    if (!is_whole || (state->is_quick && state->old_element_count < collected.element_count)) {
        hl_release(sizes->rows);
        *sizes = (hl_heap_sizes){0};
        hl_census_forget_collections();
        return false;
    }
    collected.element_count = state->old_element_count + state->new_element_count;
    hl_sizes_make_lasting(&code.sizes);
    hl_sizes_add_all(sizes, &code.sizes);
    hl_sizes_add_all(sizes, &collected.sizes);
    if ((sizes->has_garbage = state->dead != NULL)) hl_objects_each_block(count_garbage_in, state);
    if (hl_rows.count < sizes->row_count) sizes->row_count = hl_rows.count;
    return true;
}

static bool take_in_stages(hl_heap_sizes *sizes, hl_huge_buffers *dead, bool is_quick) {
    census state = {.dead = dead, .is_quick = is_quick, .has_stages = true};
    const bool has_succeeded = take(&state, sizes, false);
    hl_reachability_release(&state.alive);
    return has_succeeded;
}

void hl_census_take(hl_heap_sizes *sizes, hl_huge_buffers *dead) {
    hl_census_forget_collections();
    /* If the first attempt finds that the code has changed, the second marks it anew. */
    if (!take_in_stages(sizes, dead, false)) take_in_stages(sizes, dead, false);
    /* With so little in collections, a quick census would save less than one that fails would cost. */
    const int64_t data_bytes = hl_sizes_recorded_bytes(sizes) - hl_sizes_recorded_bytes(&code.sizes);
    if (hl_sizes_recorded_bytes(&collected.sizes) < data_bytes / 8) hl_census_forget_collections();
}

void hl_census_take_quickly(hl_heap_sizes *sizes, hl_huge_buffers *dead) {
    if (!collected.sizes.rows || !code.is_known) return;
    hl_sizes_make_lasting(&collected.sizes);
    take_in_stages(sizes, dead, true);
}

hl_reachability hl_census_take_anew(hl_heap_sizes *sizes, hl_huge_buffers *dead, bool may_drop_finalizers) {
    hl_census_forget_collections();
    hl_census_forget_code();
    census state = {.dead = dead};
    take(&state, sizes, may_drop_finalizers);
    hl_census_forget_collections();
    return state.alive;
}
