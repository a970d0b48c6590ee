#include "deep/method_facts.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/word_map.h"
#include "probes/reads.h"
#include "probes/reflection.h"
#include "sources/compiled.h"

#define NAME_BYTES 128

typedef union {
    hl_method_facts facts;
    uint64_t word;
} packed_facts;

_Static_assert(sizeof(hl_method_facts) <= sizeof(uint64_t), "the facts must fit in a word map");

static hl_word_map facts_by_iseq, known_by_class;
/* The conduct of each C method, by a hash of its owner and name; and the set of those owners. */
static hl_word_map conducts, owners;

static hl_text name_of_owner(VALUE owner) {
    if (RB_TYPE_P(owner, T_ICLASS)) owner = RBASIC(owner)->klass;
    if (RB_TYPE_P(owner, T_CLASS) && RB_FL_TEST(owner, RUBY_FL_SINGLETON)) owner = hl_attached_object(owner);
    return hl_value_of(hl_is_module(owner) ? rb_mod_name(owner) : Qnil).text;
}

static bool is_owned_by(hl_text name, hl_text owner) {
    bool is_long_enough =
        owner.bytes[owner.length - 1] == ':' ? name.length > owner.length : name.length == owner.length;
    return is_long_enough && memcmp(name.bytes, owner.bytes, owner.length) == 0;
}

/* The first entry that lists the method, or for NULL, the first that is about all of the owner's. */
static const hl_known_method *find_known(hl_text owner, const char *method) {
    char spaced[NAME_BYTES];
    snprintf(spaced, sizeof spaced, " %s ", method ? method : "");
    for (const hl_known_method *it = hl_known_methods; it < hl_known_methods + hl_known_method_count; it++) {
        if (is_owned_by(owner, it->owner) && (method ? it->names && strstr(it->names, spaced) : !it->names)) return it;
    }
    return NULL;
}

static const char *name_of_method(ID id) {
    const char *name = id ? rb_id2name(id) : NULL;
    return name ? name : "";
}

static bool is_own_code(VALUE iseq) {
    static char path[PATH_MAX];
    hl_text text = hl_value_of(rb_profile_frame_path(iseq)).text;
    if (text.length == 0 || text.bytes[0] == '(' || text.bytes[0] == '<') return false;
    snprintf(path, sizeof path, "%.*s", (int)text.length, text.bytes);
    return !hl_is_installed(path);
}

hl_method_facts hl_facts_of_code(VALUE iseq, rb_trace_arg_t *call) {
    const uint64_t *found = hl_word_map_find(&facts_by_iseq, iseq);
    if (HL_LIKELY(found)) return (packed_facts){.word = *found}.facts;
    packed_facts packed = {.word = 0};
    packed.facts.writes = hl_writes_of(iseq);
    packed.facts.is_own = is_own_code(iseq);
    VALUE name = call && !packed.facts.is_own ? rb_tracearg_method_id(call) : Qnil;
    const hl_known_method *known =
        NIL_P(name) ? NULL
                    : find_known(name_of_owner(rb_tracearg_defined_class(call)), name_of_method(RB_SYM2ID(name)));
    if (known) {
        packed.facts.conduct = (uint8_t)known->conduct;
        packed.facts.known_plus_one = (uint8_t)(known - hl_known_methods + 1);
    }
    hl_word_map_put(&facts_by_iseq, iseq, packed.word);
    return packed.facts;
}

/* Ruby's convention: a method such as `name=`, `[]=`, `sort!` or `initialize` changes its receiver. */
static bool is_named_as_change(ID id, const char *name) {
    bool has_bang = rb_isalpha(name[0]) && name[strlen(name) - 1] == '!';
    return has_bang || rb_is_attrset_id(id) || strcmp(name, "[]=") == 0 || strncmp(name, "initialize", 10) == 0;
}

/* The variable that an `attr_reader` of this name would read, or 0 if Ruby knows no such name. */
static ID variable_named(const char *name) {
    char variable[NAME_BYTES];
    snprintf(variable, sizeof variable, "@%s", name);
    for (const char *byte = name; *byte; byte++) {
        if (!rb_isascii(*byte)) return 0;
    }
    return hl_id_of_literal((hl_text){variable, strlen(variable)});
}

/* Ruby reports a call of an `attr_reader` as one of a C method. */
static bool is_reader(const hl_vm_trace_arg *call, const char *name) {
    const ID variable = RB_SPECIAL_CONST_P(call->self) ? 0 : variable_named(name);
    if (!variable) return false;
    if (RTEST(rb_ivar_defined(call->self, variable))) return true;
    /* The variable has not been set yet. */
    bool is_plain = RB_TYPE_P(call->self, T_OBJECT) || hl_is_module(call->self);
    return is_plain && !find_known(name_of_owner(call->klass), NULL) &&
           rb_mod_method_arity(call->klass, call->method) == 0;
}

/* An alias belongs to the class that made it, and its method may be one that the class inherits. */
static const hl_known_method *find_for_call(const hl_vm_trace_arg *call, const char *name) {
    for (VALUE owner = call->klass; !NIL_P(owner); owner = hl_superclass_of(owner)) {
        const hl_known_method *known = find_known(name_of_owner(owner), name);
        if (known || call->called_method == call->method) return known;
    }
    return NULL;
}

static hl_conduct work_out_conduct(const hl_vm_trace_arg *call) {
    const char *name = name_of_method(call->method);
    const hl_known_method *known = find_for_call(call, name);
    if (known) return known->conduct;
    if (is_reader(call, name)) return HL_HARMLESS;
    known = find_for_call(call, NULL);
    if (known && known->conduct != HL_HARMLESS) return known->conduct;
    if (is_named_as_change(call->method, name)) return HL_CHANGES_RECEIVER;
    bool makes_instance = strcmp(name, "new") == 0 && RB_TYPE_P(call->self, T_CLASS);
    return known || makes_instance || RB_TYPE_P(call->self, T_STRUCT) ? HL_HARMLESS : HL_NOT_KNOWN;
}

hl_conduct hl_conduct_of_c_method(const hl_vm_trace_arg *call) {
    /* The low bit is set because 0 cannot be a key. */
    const uint64_t key = (hl_mix(call->klass) ^ call->method << 1) | 1;
    const uint64_t *found = hl_word_map_find(&conducts, key);
    if (HL_LIKELY(found)) return (hl_conduct)*found;
    hl_conduct conduct = work_out_conduct(call);
    /* It may yet turn out to be a reader, once its variable has been set. */
    if ((conduct == HL_OUTSIDE || conduct == HL_NOT_KNOWN) && variable_named(name_of_method(call->method)))
        return conduct;
    if (call->klass && hl_word_map_put(&owners, call->klass, 1)) hl_word_map_put(&conducts, key, conduct);
    return conduct;
}

const hl_known_class *hl_known_class_of(VALUE object) {
    VALUE klass = rb_obj_class(object);
    if (!klass) return NULL;
    const uint64_t *found = hl_word_map_find(&known_by_class, klass);
    size_t index = found ? (size_t)*found : 0;
    while (!found && index < hl_known_class_count && !hl_is_a(object, hl_known_classes[index].name)) index++;
    if (!found) hl_word_map_put(&known_by_class, klass, index);
    return index < hl_known_class_count ? &hl_known_classes[index] : NULL;
}

static void forget_c_methods(void) {
    hl_word_map_clear(&conducts);
    hl_word_map_clear(&owners);
}

void hl_method_facts_note_death(VALUE object) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (type == T_IMEMO) hl_word_map_take(&facts_by_iseq, object, NULL);
    if (type != T_CLASS && type != T_MODULE) return;
    hl_word_map_take(&known_by_class, object, NULL);
    if (hl_word_map_find(&owners, object)) forget_c_methods();
}

void hl_method_facts_forget(void) {
    hl_word_map_clear(&facts_by_iseq);
    hl_word_map_clear(&known_by_class);
    forget_c_methods();
}
