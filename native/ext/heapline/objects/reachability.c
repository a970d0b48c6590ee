#include "objects/reachability.h"

#include <string.h>

#include "base/own_memory.h"
#include "objects/object_map.h"

#define BITMAP_BYTES ((1 << (HL_REGION_BITS - HL_PLACE_BITS)) / 8)
#define PENDING_BATCH 4096
#define DEEPEST_NESTING 8
#define PREFETCH_AHEAD 8
#define WIPED_STACK_BYTES 16384

bool hl_is_reachable(const hl_reachability *found, VALUE object) {
    return found->ran_out_of_memory || hl_is_marked_in(hl_marks_around(found, object), object);
}

static HL_COLD uint64_t *add_region(hl_reachability *found, uint64_t region) {
    uint64_t *bitmap = hl_arena_take(&found->bitmaps, BITMAP_BYTES);
    return bitmap && hl_word_map_put(&found->regions, region, (uintptr_t)bitmap) ? bitmap : NULL;
}

/* Returns false if the object needs no visit, as when it has been marked before. It does not read the object, which is
 * seldom in the processor's cache. */
static inline bool set_mark(hl_reachability *found, VALUE object) {
    if (found->last_region != object >> HL_REGION_BITS) {
        uint64_t *bitmap = (uint64_t *)(uintptr_t)hl_marks_around(found, object);
        if (HL_UNLIKELY(!bitmap) && !(bitmap = add_region(found, object >> HL_REGION_BITS))) {
            found->ran_out_of_memory = true;
            return false;
        }
        found->last_region = object >> HL_REGION_BITS;
        found->last_bitmap = bitmap;
    }
    if (hl_is_marked_in(found->last_bitmap, object)) return false;
    if (HL_UNLIKELY(found->excluded) && hl_is_reachable(found->excluded, object)) return false;
    if (HL_UNLIKELY(found->sought)) hl_word_map_take(found->sought, object, NULL);
    found->last_bitmap[hl_place_of(object) / 64] |= (uint64_t)1 << hl_place_of(object) % 64;
    return true;
}

static inline void mark(VALUE object, void *data) {
    hl_reachability *found = data;
    if (RB_SPECIAL_CONST_P(object) || !set_mark(found, object)) return;
    if (HL_LIKELY(found->pending_count < found->pending_capacity) ||
        hl_ensure_capacity(&found->pending, &found->pending_capacity, found->pending_count + 1, sizeof(VALUE))) {
        found->pending[found->pending_count++] = object;
    } else {
        found->ran_out_of_memory = true;
    }
}

static void visit_pending(hl_reachability *found);

/* A huge Array would put all its elements on the pending list at once. So a long list is worked off in the middle of a
 * visit, which Ruby allows. Each level of recursion lets the list grow by one more batch, and DEEPEST_NESTING keeps the
 * machine stack shallow. */
static inline void mark_child(VALUE object, void *data) {
    hl_reachability *found = data;
    mark(object, found);
    if (HL_UNLIKELY(found->pending_count > found->nesting * PENDING_BATCH) && found->nesting < DEEPEST_NESTING) {
        visit_pending(found);
    }
}

/* Plain Strings and Arrays make up much of a heap. They are read here directly, because Ruby's own traversal takes
 * several calls for each object and each element. */
static inline void visit_children(VALUE object, hl_reachability *found) {
    const VALUE flags = RBASIC(object)->flags, klass = RBASIC(object)->klass;
    const VALUE kind = flags & (RUBY_T_MASK | HL_MAY_HAVE_IVARS);
    const bool is_shared = flags & RUBY_ELTS_SHARED;
    const bool is_leaf = kind == T_STRING && klass == rb_cString && !((flags & RSTRING_NOEMBED) && is_shared);
    if (!is_leaf && hl_awaits_sweep(object)) return;
    if ((found->visitor.visit && !found->visitor.visit(object, found->visitor.data)) || is_leaf) return;
    if (kind != T_ARRAY || klass != rb_cArray || is_shared) {
        rb_objspace_reachable_objects_from(object, mark_child, found);
        return;
    }
    const VALUE *elements = flags & RARRAY_EMBED_FLAG ? RARRAY(object)->as.ary : RARRAY(object)->as.heap.ptr;
    for (long i = 0, length = RARRAY_LEN(object); i < length; i++) mark_child(elements[i], found);
}

static inline bool has_pending(const hl_reachability *found) {
    return found->pending_count > 0 && !found->ran_out_of_memory && !(found->sought && found->sought->count == 0);
}

/* Each object waits in a short queue while the processor loads it. */
static void visit_pending(hl_reachability *found) {
    VALUE queue[PREFETCH_AHEAD];
    found->nesting++;
    for (size_t queued = 0, visited = 0; visited < queued || has_pending(found);) {
        if (queued - visited < PREFETCH_AHEAD && has_pending(found)) {
            __builtin_prefetch(
                (const void *)(queue[queued++ % PREFETCH_AHEAD] = found->pending[--found->pending_count]));
        } else {
            visit_children(queue[visited++ % PREFETCH_AHEAD], found);
        }
    }
    found->nesting--;
}

void hl_reachability_add(hl_reachability *found, VALUE object) {
    mark(object, found);
    if (found->pending_count >= PENDING_BATCH) visit_pending(found);
}

void hl_reachability_finish(hl_reachability *found) { visit_pending(found); }

static void mark_root(const char *category, VALUE object, void *data) {
    (void)category;
    mark(object, data);
}

static bool is_machine_stack(const char *category) { return strcmp(category, "machine_context") == 0; }

static void mark_other_root(const char *category, VALUE object, void *data) {
    if (!is_machine_stack(category)) mark(object, data);
}

static void mark_stack_root(const char *category, VALUE object, void *data) {
    if (is_machine_stack(category)) mark(object, data);
}

static hl_reachability search(void (*mark_some)(const char *, VALUE, void *), hl_reachability found) {
    const bool has_disabled_gc = hl_begin_traversal();
    rb_objspace_reachable_objects_from_root(mark_some, &found);
    visit_pending(&found);
    found.excluded = NULL;
    found.sought = NULL;
    hl_end_traversal(has_disabled_gc);
    return found;
}

static bool is_finalizer(const char *category) { return strcmp(category, "finalizers") == 0; }

static void mark_unless_finalizer(const char *category, VALUE object, void *data) {
    if (!is_finalizer(category)) mark(object, data);
}

static void mark_finalizer(const char *category, VALUE object, void *data) {
    if (is_finalizer(category)) mark(object, data);
}

static void drop_finalizer_if_dead(VALUE object, hl_object *entry, void *found) {
    (void)entry;
    if (!RB_FL_TEST_RAW(object, RUBY_FL_FINALIZE) || RB_OBJ_FROZEN_RAW(object)) return;
    if (!hl_is_reachable(found, object)) rb_undefine_finalizer(object);
}

hl_reachability hl_reachability_find(bool may_drop_finalizers, hl_visitor visitor) {
    if (!may_drop_finalizers || !HL_REPORTS_FINALIZERS) return search(mark_root, (hl_reachability){.visitor = visitor});
    hl_reachability found = search(mark_unless_finalizer, (hl_reachability){.visitor = visitor});
    hl_objects_each(drop_finalizer_if_dead, &found);
    rb_objspace_reachable_objects_from_root(mark_finalizer, &found);
    visit_pending(&found);
    return found;
}

__attribute__((noinline)) void hl_wipe_stack_below(void) {
    char area[WIPED_STACK_BYTES];
    memset(area, 0, sizeof area);
    __asm__ volatile("" : : "r"(area) : "memory");
}

typedef struct {
    bool (*passes)(VALUE object);
    hl_word_map objects;
} stack_search;

static void try_root(const char *category, VALUE object, void *data) {
    stack_search *state = data;
    if (is_machine_stack(category) && state->passes(object)) hl_word_map_put(&state->objects, object, 1);
}

/* A full search costs as much as a GC, so the first one stops as soon as it has reached all candidates from other
 * roots. That is the usual case: most are stale words that point at something in use, such as a class. */
bool hl_reachability_find_leftovers(bool (*passes)(VALUE object), hl_reachability *leftovers) {
    stack_search candidates = {.passes = passes};
    hl_wipe_stack_below();
    rb_objspace_reachable_objects_from_root(try_root, &candidates);
    if (candidates.objects.count == 0) return false;
    hl_reachability held = search(mark_other_root, (hl_reachability){.sought = &candidates.objects});
    bool has_leftovers = candidates.objects.count > 0;
    hl_word_map_clear(&candidates.objects);
    if (has_leftovers) {
        hl_wipe_stack_below();
        *leftovers = search(mark_stack_root, (hl_reachability){.excluded = &held});
        leftovers->ran_out_of_memory |= held.ran_out_of_memory;
    }
    hl_reachability_release(&held);
    return has_leftovers;
}

typedef struct {
    hl_reachability *held;
    const hl_reachability *doubtful;
} survivor_search;

static void mark_if_unexplained(VALUE object, hl_object *entry, void *data) {
    (void)entry;
    const survivor_search *state = data;
    if (!hl_is_reachable(state->doubtful, object)) mark(object, state->held);
}

static hl_reachability reach_from(const VALUE *objects, size_t count, const hl_reachability *held) {
    hl_reachability found = {.excluded = held};
    for (size_t i = 0; i < count; i++) mark(objects[i], &found);
    hl_wipe_stack_below();
    found = search(mark_stack_root, found);
    found.ran_out_of_memory |= held->ran_out_of_memory;
    return found;
}

hl_reachability hl_reachability_find_only_through(const VALUE *objects, size_t count) {
    hl_reachability held = search(mark_other_root, (hl_reachability){0});
    hl_reachability found = reach_from(objects, count, &held);
    if (!HL_REPORTS_FINALIZERS) {
        /* This Ruby does not report finalizers as roots. A survivor that neither search found must be held by a
         * finalizer, so treat it as a root. It may well refer to the finalizer's own object, which is then alive. */
        hl_objects_each(mark_if_unexplained, &(survivor_search){&held, &found});
        visit_pending(&held);
        hl_reachability_release(&found);
        found = reach_from(objects, count, &held);
    }
    hl_reachability_release(&held);
    return found;
}

void hl_reachability_release(hl_reachability *found) {
    hl_word_map_clear(&found->regions);
    hl_arena_clear(&found->bitmaps);
    hl_release(found->pending);
}
