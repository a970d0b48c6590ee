#include "objects/reachability.h"

#include <string.h>

#include "base/own_memory.h"
#include "objects/object_map.h"

/* No slot is smaller than 32 bytes. */
#define PLACE_BITS 5
#define PENDING_BATCH 4096
#define DEEPEST_NESTING 8
#define LONG_ARRAY_LENGTH 1024
#define PREFETCH_AHEAD 16
#define WIPED_STACK_BYTES 16384

static uint64_t key_of(VALUE object) { return object >> (PLACE_BITS + 6); }
static uint64_t bit_of(VALUE object) { return (uint64_t)1 << (object >> PLACE_BITS & 63); }

bool hl_is_reachable(const hl_reachability *found, VALUE object) {
    const uint64_t *bits = hl_word_map_find(&found->marks, key_of(object));
    return found->ran_out_of_memory || (bits && (*bits & bit_of(object)));
}

/* Skips untracked plain Strings. They make up much of a heap, and refer to nothing but their class. */
static inline bool is_of_no_interest(VALUE object) {
    if (RB_SPECIAL_CONST_P(object)) return true;
    const VALUE relevant_flags = RUBY_T_MASK | RSTRING_NOEMBED | HL_MAY_HAVE_IVARS;
    return (RBASIC(object)->flags & relevant_flags) == T_STRING && RBASIC(object)->klass == rb_cString &&
           !hl_objects_entry_of(object);
}

static void mark(VALUE object, void *data) {
    hl_reachability *found = data;
    if (is_of_no_interest(object) || found->ran_out_of_memory) return;
    uint64_t *bits = hl_word_map_find(&found->marks, key_of(object));
    if ((bits && (*bits & bit_of(object))) || (found->excluded && hl_is_reachable(found->excluded, object))) return;
    if (bits) *bits |= bit_of(object);
    if (found->sought) hl_word_map_take(found->sought, object, NULL);
    if ((bits || hl_word_map_put(&found->marks, key_of(object), bit_of(object))) &&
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
static void mark_child(VALUE object, void *data) {
    hl_reachability *found = data;
    mark(object, found);
    if (found->pending_count > found->nesting * PENDING_BATCH && found->nesting < DEEPEST_NESTING) visit_pending(found);
}

/* Long Arrays are walked here directly, because Ruby's own traversal takes several calls for each element. */
static void visit_children(VALUE object, hl_reachability *found) {
    bool is_plain_array = (RBASIC(object)->flags & (RUBY_T_MASK | RUBY_ELTS_SHARED | HL_MAY_HAVE_IVARS)) == T_ARRAY;
    if (!is_plain_array || RARRAY_LEN(object) < LONG_ARRAY_LENGTH) {
        rb_objspace_reachable_objects_from(object, mark_child, found);
        return;
    }
    mark(RBASIC(object)->klass, found);
    const VALUE *elements = RARRAY(object)->as.heap.ptr;
    for (long i = 0, length = RARRAY_LEN(object); i < length; i++) {
        if (i + PREFETCH_AHEAD < length) __builtin_prefetch((const void *)elements[i + PREFETCH_AHEAD]);
        if (!is_of_no_interest(elements[i])) mark_child(elements[i], found);
    }
}

static void visit_pending(hl_reachability *found) {
    found->nesting++;
    while (found->pending_count > 0 && !(found->sought && found->sought->count == 0)) {
        visit_children(found->pending[--found->pending_count], found);
    }
    found->nesting--;
}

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
    /* Disabling the GC finishes a sweep under way, so that no root can point at a half-freed object. */
    VALUE was_disabled = rb_gc_disable();
    rb_objspace_reachable_objects_from_root(mark_some, &found);
    visit_pending(&found);
    found.excluded = NULL;
    found.sought = NULL;
    if (!RTEST(was_disabled)) rb_gc_enable();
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

hl_reachability hl_reachability_find(bool may_drop_finalizers) {
    if (!may_drop_finalizers || !HL_REPORTS_FINALIZERS) return search(mark_root, (hl_reachability){0});
    hl_reachability found = search(mark_unless_finalizer, (hl_reachability){0});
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
    hl_word_map_clear(&found->marks);
    hl_release(found->pending);
}
