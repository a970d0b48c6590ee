#include "probes/reads.h"

#include <string.h>

#include "base/word_map.h"
#include "probes/measuring.h"
#include "probes/reflection.h"

static const hl_value NOTHING = {.object = Qnil};

static hl_word_map flagged_names;

hl_value hl_value_of(VALUE object) {
    VALUE string = RB_SYMBOL_P(object) ? rb_sym2str(object) : object;
    if (!RB_TYPE_P(string, T_STRING)) return (hl_value){.object = object};
    return (hl_value){object, {RSTRING_PTR(string), (size_t)RSTRING_LEN(string)}};
}

static hl_value truth(bool is_true) { return (hl_value){.object = is_true ? Qtrue : Qfalse}; }

static hl_value just_text(const char *start, const char *end) {
    return (hl_value){Qtrue, {start, (size_t)(end - start)}};
}

static bool starts_with(hl_text text, hl_text start) {
    return text.bytes && start.bytes && text.length >= start.length &&
           memcmp(text.bytes, start.bytes, start.length) == 0;
}

static bool is_same(hl_text a, hl_text b) { return a.length == b.length && starts_with(a, b); }

static hl_text name_of(VALUE module) { return hl_value_of(hl_is_module(module) ? rb_mod_name(module) : Qnil).text; }

static VALUE class_of(VALUE object) { return rb_class_of(object) ? rb_obj_class(object) : Qnil; }

static bool is_present(hl_value value) {
    if (value.text.bytes) return value.text.length > 0;
    return RB_TYPE_P(value.object, T_ARRAY) ? RARRAY_LEN(value.object) > 0 : RTEST(value.object);
}

static bool is_one_of(hl_text text, hl_read *const *literals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (is_same(text, literals[i]->text)) return true;
    }
    return false;
}

typedef struct {
    hl_read *const *keys;
    size_t key_count;
    VALUE found;
} hash_search;

static int take_if_present(VALUE key, VALUE value, VALUE data) {
    hash_search *search = (hash_search *)data;
    if (!is_one_of(hl_value_of(key).text, search->keys, search->key_count)) return ST_CONTINUE;
    search->found = value;
    return is_present(hl_value_of(value)) ? ST_STOP : ST_CONTINUE;
}

static VALUE search_hash(VALUE hash, hl_read *const *keys, size_t key_count) {
    hash_search search = {keys, key_count, Qnil};
    if (RB_TYPE_P(hash, T_HASH)) rb_hash_stlike_foreach(hash, take_if_present, (VALUE)&search);
    return search.found;
}

VALUE hl_entry_of(VALUE hash, hl_text key) { return search_hash(hash, &(hl_read *){&(hl_read){.text = key}}, 1); }

hl_text hl_text_in(VALUE hash, const char *key) {
    return hl_value_of(hl_entry_of(hash, (hl_text){key, strlen(key)})).text;
}

static VALUE variable_of(VALUE object, hl_read *read) {
    if (!read->id) read->id = hl_id_of_literal(read->text);
    return read->id && !RB_SPECIAL_CONST_P(object) ? rb_attr_get(object, read->id) : Qnil;
}

static hl_value split_at_space(hl_text text, bool takes_start) {
    const char *space = text.bytes ? memchr(text.bytes, ' ', text.length) : NULL;
    if (!space) return NOTHING;
    return takes_start ? just_text(text.bytes, space) : just_text(space + 1, text.bytes + text.length);
}

static hl_value trimmed(hl_text text) {
    if (!text.bytes) return NOTHING;
    const char *start = text.bytes, *end = start + text.length;
    while (start < end && rb_isspace(*start)) start++;
    while (start < end && rb_isspace(end[-1])) end--;
    return just_text(start, end);
}

bool hl_is_a(VALUE object, hl_text class_name) {
    VALUE klass = class_of(object);
    while (!NIL_P(klass) && !is_same(name_of(klass), class_name)) klass = hl_superclass_of(klass);
    return !NIL_P(klass);
}

static bool has_only(VALUE array, hl_text text) {
    for (long i = 0; RB_TYPE_P(array, T_ARRAY) && i < RARRAY_LEN(array); i++) {
        if (!is_same(hl_value_of(RARRAY_AREF(array, i)).text, text)) return false;
    }
    return true;
}

static bool contains(hl_text whole, hl_read *const *parts, size_t count, hl_reading *reading) {
    for (size_t start = 0; start < whole.length; start++) {
        size_t at = start, matched = 0;
        for (; matched < count; matched++) {
            hl_text part = hl_evaluate(parts[matched], reading).text;
            if (!starts_with((hl_text){whole.bytes + at, whole.length - at}, part)) break;
            at += part.length;
        }
        if (matched == count) return true;
    }
    return false;
}

static bool is_spelled_with(hl_text text, hl_text first_characters, hl_text other_characters) {
    for (size_t i = 0; i < text.length; i++) {
        hl_text allowed = i == 0 ? first_characters : other_characters;
        if (!memchr(allowed.bytes, text.bytes[i], allowed.length)) return false;
    }
    return text.length > 0;
}

typedef struct {
    ID method;
    hl_text owner_ending;
} definition;

static bool has_definition(VALUE klass, const void *data) {
    const definition *wanted = data;
    VALUE method = hl_instance_method(klass, wanted->method);
    hl_text owner = name_of(NIL_P(method) ? Qnil : hl_method_owner(method));
    size_t length = wanted->owner_ending.length;
    return owner.length >= length &&
           is_same((hl_text){owner.bytes + owner.length - length, length}, wanted->owner_ending);
}

/* A hash of the class's name. An anonymous class uses the name of its nearest named superclass. */
static uint64_t flag_key(VALUE klass) {
    hl_text name;
    while (!(name = name_of(klass)).bytes || name.bytes[0] == '#') {
        if (NIL_P(klass = hl_superclass_of(klass))) return 1;
    }
    /* The low bit is set because 0 cannot be a key. */
    return (uint64_t)rb_memhash(name.bytes, (long)name.length) | 1;
}

void hl_flag_class(VALUE klass) {
    if (!hl_word_map_put(&flagged_names, flag_key(klass), 1)) hl_capture_note(HL_PROBLEM_NO_MEMORY);
}

static bool has_no_flag(VALUE klass, const void *unused) {
    (void)unused;
    while (!NIL_P(klass) && !hl_word_map_find(&flagged_names, flag_key(klass))) klass = hl_superclass_of(klass);
    return NIL_P(klass);
}

typedef struct {
    hl_read *test;
    hl_reading *reading;
} subclass_test;

static bool passes_test(VALUE klass, const void *data) {
    const subclass_test *wanted = data;
    wanted->reading->subclass = klass;
    return hl_holds(wanted->test, wanted->reading);
}

/* The steps that have one value as their first operand. */
static hl_value apply(hl_read *read, hl_value value, hl_reading *reading) {
    const VALUE object = value.object;
    hl_read *const *rest = read->operands + 1;
    switch (read->step) {
    case HL_VARIABLE:
        return hl_value_of(variable_of(object, read));
    case HL_ENTRY:
        return hl_value_of(hl_entry_of(object, read->text));
    case HL_ENTRY_AT:
        return hl_value_of(hl_entry_of(object, hl_evaluate(rest[0], reading).text));
    case HL_FIRST_ELEMENT:
        return hl_value_of(RB_TYPE_P(object, T_ARRAY) ? rb_ary_entry(object, 0) : Qnil);
    case HL_ELEMENT_AT: {
        VALUE index = hl_evaluate(rest[0], reading).object;
        bool is_indexed = RB_TYPE_P(object, T_ARRAY) && RB_FIXNUM_P(index);
        return hl_value_of(is_indexed ? rb_ary_entry(object, RB_FIX2LONG(index)) : Qnil);
    }
    case HL_CLASS_OF:
        return hl_value_of(NIL_P(object) ? Qnil : class_of(object));
    case HL_NAME_OF:
        return hl_value_of(hl_is_module(object) ? rb_mod_name(object) : Qnil);
    case HL_CHOOSE:
        return hl_evaluate(rest[RTEST(object) ? 0 : 1], reading);
    case HL_REQUIRED:
        reading->has_failed |= NIL_P(object);
        return value;
    case HL_BEFORE_SPACE:
    case HL_AFTER_SPACE:
        return split_at_space(value.text, read->step == HL_BEFORE_SPACE);
    case HL_TRIMMED:
        return trimmed(value.text);
    case HL_IS_PRESENT:
        return truth(is_present(value));
    case HL_NOT:
        return truth(!RTEST(object));
    case HL_IS_SAME:
        return truth(object == hl_evaluate(rest[0], reading).object);
    case HL_IS_A:
        return truth(hl_is_a(object, read->text));
    case HL_IS_TEXT:
        return truth(value.text.bytes);
    case HL_HAS_ELEMENTS:
        return truth(RB_TYPE_P(object, T_ARRAY) && RARRAY_LEN(object) >= read->number);
    case HL_HAS_ONLY:
        return truth(has_only(object, hl_evaluate(rest[0], reading).text));
    case HL_HAS_ENTRY:
        return truth(is_present(hl_value_of(search_hash(object, rest, read->operand_count - 1))));
    case HL_IS_ONE_OF:
        return truth(is_one_of(value.text, rest, read->operand_count - 1));
    case HL_STARTS_WITH:
        return truth(starts_with(value.text, read->text));
    case HL_CONTAINS:
        return truth(contains(value.text, rest, read->operand_count - 1, reading));
    case HL_IS_SPELLED_WITH:
        return truth(is_spelled_with(value.text, rest[0]->text, rest[1]->text));
    case HL_TAKES_ARGUMENTS:
        return truth(RTEST(rb_obj_is_proc(object)) && rb_proc_arity(object) != 0);
    case HL_IS_DEFINED_BY: {
        hl_value name = hl_evaluate(rest[0], reading);
        const definition wanted = {rest[0]->step == HL_LITERAL ? hl_id_of_literal(name.text) : hl_id_of(name.object),
                                   read->text};
        return truth(hl_holds_for_class_tree(object, has_definition, &wanted));
    }
    case HL_IS_FLAGGED:
        return truth(!hl_holds_for_class_tree(object, has_no_flag, NULL));
    case HL_HOLDS_FOR_SUBCLASSES:
        return truth(hl_holds_for_class_tree(object, passes_test, &(subclass_test){rest[0], reading}));
    default:
        return NOTHING;
    }
}

hl_value hl_evaluate(hl_read *read, hl_reading *reading) {
    if (!read) return NOTHING;
    switch (read->step) {
    case HL_SELF:
        return hl_value_of(reading->trace->self);
    case HL_ARGUMENT:
        return hl_value_of(hl_trace_argument(reading->trace, (unsigned int)read->number));
    case HL_RESULT:
        return hl_value_of(reading->trace->result);
    case HL_ITEM:
        return hl_value_of(reading->item);
    case HL_ITEM_VALUE:
        return hl_value_of(reading->item_value);
    case HL_SUBCLASS:
        return hl_value_of(reading->subclass);
    case HL_ELAPSED:
    case HL_OBJECTS_MADE:
        return hl_value_of(hl_measured(reading->trace, read->step == HL_ELAPSED));
    case HL_LITERAL:
        return (hl_value){Qtrue, read->text};
    case HL_FIRST_OF:
        for (size_t i = 0; i < read->operand_count; i++) {
            hl_value value = hl_evaluate(read->operands[i], reading);
            if (!NIL_P(value.object)) return value;
        }
        return NOTHING;
    case HL_ALL:
    case HL_ANY:
        for (size_t i = 0; i < read->operand_count; i++) {
            if (hl_holds(read->operands[i], reading) == (read->step == HL_ANY)) return truth(read->step == HL_ANY);
        }
        return truth(read->step == HL_ALL);
    default:
        return apply(read, hl_evaluate(read->operands[0], reading), reading);
    }
}
