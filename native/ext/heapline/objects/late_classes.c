#include "objects/late_classes.h"

#include "base/process_memory.h"
#include "base/word_map.h"

/* Marks the entry of a freed class. It stays until the sweep is over, since the instances may be freed after the
 * class. */
#define IS_DEAD (UINT64_C(1) << 32)

/* The only objects whose class Ruby changes after their birth are instances of these classes and their subclasses. */
static VALUE *const BASE_CLASSES[] = {&rb_cString, &rb_cArray, &rb_cHash, &rb_cRegexp,
                                      &rb_cMatch,  &rb_cIO,    &rb_cProc, &rb_cThread};

/* Maps each of those classes and subclasses to its class number, or to HL_NONE if it has none yet. */
static hl_word_map known_subclasses;
/* known_subclasses as it was before this GC compacted the heap. Dead objects that await the sweep still point at the
 * old address of their class, to which Ruby may have moved another class. */
static hl_word_map before_compaction;
/* New classes that have not yet been checked for being subclasses of BASE_CLASSES. */
static hl_word_map newborn;
static size_t last_gc_count;

static bool is_base_class(VALUE klass) {
    for (size_t i = 0; i < HL_COUNT_OF(BASE_CLASSES); i++) {
        if (klass == *BASE_CLASSES[i]) return true;
    }
    return false;
}

static void add_with_subclasses(VALUE klass) {
    hl_word_map_put(&known_subclasses, klass, HL_NONE);
    VALUE subclasses = rb_class_subclasses(klass);
    for (long i = 0; i < RARRAY_LEN(subclasses); i++) add_with_subclasses(RARRAY_AREF(subclasses, i));
    RB_GC_GUARD(subclasses);
}

void hl_late_classes_prepare(void) {
    hl_word_map_clear(&known_subclasses);
    hl_word_map_clear(&before_compaction);
    hl_word_map_clear(&newborn);
    VALUE was_disabled = rb_gc_disable();
    for (size_t i = 0; i < HL_COUNT_OF(BASE_CLASSES); i++) add_with_subclasses(*BASE_CLASSES[i]);
    if (!RTEST(was_disabled)) rb_gc_enable();
    last_gc_count = rb_gc_count();
}

void hl_late_classes_note_birth(VALUE klass) { hl_word_map_put(&newborn, klass, 1); }

void hl_late_classes_note_death(VALUE klass) {
    hl_word_map_take(&newborn, klass, NULL);
    uint64_t *entry = hl_word_map_find(&known_subclasses, klass);
    if (entry) *entry |= IS_DEAD;
}

/* Whether a class has its superclass yet. A GC can start while Ruby is building a class or its metaclass, and the
 * superclass is then a placeholder. */
static bool is_finished(VALUE klass) {
    do {
        klass = rb_class_get_superclass(klass);
        if (RB_SPECIAL_CONST_P(klass)) return false;
    } while (RB_BUILTIN_TYPE(klass) == T_ICLASS || RB_FL_TEST_RAW(klass, RUBY_FL_SINGLETON));
    return true;
}

static bool is_subclass_of_base(VALUE klass) {
    if (is_base_class(klass = rb_class_real(klass))) return false;
    while (!RB_SPECIAL_CONST_P(klass) && klass != rb_cObject && !is_base_class(klass))
        klass = rb_class_get_superclass(klass);
    return is_base_class(klass);
}

void hl_late_classes_before_sweep(void) {
    /* If another tool's hook started a GC, classes may have been freed without an event. */
    bool has_missed_a_gc = rb_gc_count() != last_gc_count + 1;
    last_gc_count = rb_gc_count();
    hl_word_map kept = {0}, unfinished = {0};
    for (size_t i = 0; i < known_subclasses.capacity; i++) {
        hl_word_entry entry = known_subclasses.entries[i];
        if (entry.key == 0 || (entry.value & IS_DEAD) || hl_word_map_find(&newborn, entry.key)) continue;
        if (entry.value == HL_NONE && hl_is_still_a_class((VALUE)entry.key))
            entry.value = hl_class_number((VALUE)entry.key);
        hl_word_map_put(&kept, entry.key, entry.value);
    }
    for (size_t i = 0; i < newborn.capacity; i++) {
        VALUE klass = (VALUE)newborn.entries[i].key;
        if (klass == 0 || (has_missed_a_gc && !hl_is_still_a_class(klass))) continue;
        if (!is_finished(klass)) {
            hl_word_map_put(&unfinished, klass, 1);
        } else if (is_subclass_of_base(klass)) {
            hl_word_map_put(&kept, klass, hl_class_number(klass));
        }
    }
    hl_word_map_clear(&known_subclasses);
    hl_word_map_clear(&before_compaction);
    hl_word_map_clear(&newborn);
    known_subclasses = kept;
    newborn = unfinished;
}

/* Rebuilds the map with the addresses after compaction. Returns the old map, which the caller must clear. */
static hl_word_map follow_moves(hl_word_map *map) {
    hl_word_map old = *map;
    *map = (hl_word_map){0};
    for (size_t i = 0; i < old.capacity; i++) {
        hl_word_entry entry = old.entries[i];
        if (entry.key != 0 && !(entry.value & IS_DEAD) && hl_address_is_mapped(entry.key))
            hl_word_map_put(map, rb_gc_location((VALUE)entry.key), entry.value);
    }
    return old;
}

void hl_late_classes_follow_moves(void) {
    hl_word_map_clear(&before_compaction);
    before_compaction = follow_moves(&known_subclasses);
    hl_word_map old_newborn = follow_moves(&newborn);
    hl_word_map_clear(&old_newborn);
}

void hl_late_classes_forget_numbers(void) {
    for (size_t i = 0; i < known_subclasses.capacity; i++) known_subclasses.entries[i].value |= HL_NONE;
    for (size_t i = 0; i < before_compaction.capacity; i++) before_compaction.entries[i].value |= HL_NONE;
}

uint32_t hl_late_classes_row_of_dying(uint32_t row, VALUE object) {
    VALUE klass = RBASIC(object)->klass;
    if (klass == 0 || is_base_class(klass)) return hl_late_classes_row_of_live(row, object);
    const uint64_t *entry =
        hl_word_map_find(before_compaction.count > 0 && rb_during_gc() ? &before_compaction : &known_subclasses, klass);
    return entry && (uint32_t)*entry != HL_NONE ? hl_rows_with_class(row, (uint32_t)*entry) : row;
}

uint32_t hl_late_classes_row_of_live(uint32_t row, VALUE object) {
    VALUE klass = RBASIC(object)->klass;
    const uint64_t *entry =
        klass && !hl_word_map_find(&newborn, klass) ? hl_word_map_find(&known_subclasses, klass) : NULL;
    return hl_rows_with_class(row, entry && *entry < HL_NONE ? (uint32_t)*entry : hl_class_number(klass));
}
