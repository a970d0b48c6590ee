#include "objects/classes.h"

#include "base/process_memory.h"
#include "base/word_map.h"
#include "capture/names.h"

/* Each anonymous class gets its own number, since it may get a name later. Past this many, those with the same named
 * superclass share a number. */
#define SEPARATE_ANONYMOUS_LIMIT 50000

hl_table hl_classes = {.name = "classes", .record_bytes = sizeof(hl_class), .limit = 1000000};

static hl_word_map by_name;
static hl_word_map anonymous; /* live classes, by address */
static uint32_t separate_anonymous_count;

static uint32_t append(uint32_t name, bool is_anonymous) {
    hl_class *record = name == HL_NONE ? NULL : hl_table_reserve(&hl_classes, 1);
    if (!record) return HL_CLASS_UNKNOWN;
    *record = (hl_class){.name = name, .is_anonymous = is_anonymous};
    return hl_table_commit(&hl_classes, 1);
}

static uint32_t shared_number(uint32_t name, bool is_anonymous) {
    uint64_t key = ((uint64_t)name + 1) << 1 | is_anonymous;
    const uint64_t *found = hl_word_map_find(&by_name, key);
    if (found) return (uint32_t)*found;
    uint32_t number = append(name, is_anonymous);
    if (number != HL_CLASS_UNKNOWN) hl_word_map_put(&by_name, key, number);
    return number;
}

bool hl_classes_open(void) {
    if (!hl_table_open(&hl_classes)) return false;
    append(hl_name_of_text("(internal)"), false);
    append(hl_name_of_text("(unknown)"), false);
    return hl_classes.count == 2;
}

void hl_classes_close(void) {
    hl_table_close(&hl_classes);
    hl_word_map_clear(&by_name);
    hl_word_map_clear(&anonymous);
    separate_anonymous_count = 0;
}

/* The class's permanent name, or nil. A name that starts with "#<" is temporary: it holds the address of an anonymous
 * module, and changes when that module gets a name. */
static VALUE lasting_name(VALUE klass) {
    VALUE name = rb_mod_name(klass);
    return RB_TYPE_P(name, T_STRING) && RSTRING_LEN(name) > 0 && RSTRING_PTR(name)[0] != '#' ? name : Qnil;
}

static uint32_t inherited_name(VALUE klass) {
    while (RTEST(klass) && NIL_P(lasting_name(klass))) klass = rb_class_real(rb_class_get_superclass(klass));
    return RTEST(klass) ? hl_name_of_string(lasting_name(klass)) : hl_name_of_text("BasicObject");
}

uint32_t hl_class_number(VALUE klass) {
    if (klass) klass = rb_class_real(klass);
    if (!klass) return HL_CLASS_INTERNAL;
    const uint64_t *known = hl_word_map_find(&anonymous, klass);
    if (known) return (uint32_t)*known;

    VALUE name = lasting_name(klass);
    if (!NIL_P(name)) return shared_number(hl_name_of_string(name), false);
    if (separate_anonymous_count == SEPARATE_ANONYMOUS_LIMIT) return shared_number(inherited_name(klass), true);
    separate_anonymous_count++;
    uint32_t number = append(inherited_name(klass), true);
    if (number != HL_CLASS_UNKNOWN) hl_word_map_put(&anonymous, klass, number);
    return number;
}

bool hl_is_still_a_class(VALUE klass) { return hl_address_is_mapped(klass) && RB_TYPE_P(klass, T_CLASS); }

void hl_classes_name_late_ones(void) {
    for (size_t i = 0; i < anonymous.capacity; i++) {
        hl_word_entry entry = anonymous.entries[i];
        if (entry.key == 0) continue;
        hl_class *record = hl_class_at((uint32_t)entry.value);
        if (!record->is_anonymous || !hl_is_still_a_class((VALUE)entry.key)) continue;
        uint32_t name = hl_name_of_string(lasting_name((VALUE)entry.key));
        if (name == HL_NONE) continue;
        record->name = name;
        record->is_anonymous = false;
    }
}

void hl_classes_forget(VALUE dead_class) { hl_word_map_take(&anonymous, dead_class, NULL); }

void hl_classes_follow_moves(void) {
    hl_word_map moved = {0};
    for (size_t i = 0; i < anonymous.capacity; i++) {
        hl_word_entry entry = anonymous.entries[i];
        if (entry.key != 0 && hl_address_is_mapped((VALUE)entry.key)) {
            hl_word_map_put(&moved, rb_gc_location((VALUE)entry.key), entry.value);
        }
    }
    hl_word_map_clear(&anonymous);
    anonymous = moved;
}
