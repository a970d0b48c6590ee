#include "heap/reference_names.h"

#include <stdlib.h>

#include "heap/internals.h"

/* A Hash with more keys than this is taken to hold data, and not fields. Naming its keys would split one retention path
 * into many. */
#define MAX_NAMED_KEYS 16

typedef struct {
    hl_namer *namer;
    const char *prefix;
    const char *suffix;
} naming;

static void name(const naming *how, VALUE text, VALUE target) {
    if (RB_SPECIAL_CONST_P(target) || !RTEST(text)) return;
    how->namer->visit(how->namer->data, how->prefix, text, how->suffix, target);
}

static int name_variable(ID id, VALUE value, st_data_t how) {
    VALUE text = RB_SPECIAL_CONST_P(value) ? Qnil : rb_id2str(id);
    if (RTEST(text) && RSTRING_LEN(text) > 0 && RSTRING_PTR(text)[0] == '@') name((naming *)how, text, value);
    return ST_CONTINUE;
}

static int name_constant(st_data_t id, st_data_t entry, st_data_t how) {
    name((naming *)how, rb_id2str((ID)id), ((const hl_constant_entry *)entry)->value);
    return ST_CONTINUE;
}

/* Only static symbols are used as names. A dynamic symbol was made from one of the program's strings, whose contents
 * must stay out of the snapshot. */
static int name_key(st_data_t key, st_data_t value, st_data_t how) {
    if (RB_STATIC_SYM_P((VALUE)key)) name((naming *)how, rb_sym2str((VALUE)key), (VALUE)value);
    return ST_CONTINUE;
}

static void name_keys(naming how, VALUE hash) { rb_hash_stlike_foreach(hash, name_key, (st_data_t)&how); }

static void name_constants(hl_namer *namer, VALUE module) {
    st_table *constants = rb_mod_const_at(module, NULL);
    st_foreach(constants, name_constant, (st_data_t) & (naming){namer, "::", ""});
    st_free_table(constants);
}

/* rb_struct_members would copy the list to the subclass, which fails if that is frozen. */
static void name_members(hl_namer *namer, VALUE object) {
    VALUE members = Qnil;
    for (VALUE klass = RBASIC_CLASS(object); RTEST(klass) && NIL_P(members); klass = rb_class_get_superclass(klass)) {
        if (RB_BUILTIN_TYPE(klass) == T_CLASS) members = rb_attr_get(klass, rb_intern("__members__"));
    }
    if (!RB_TYPE_P(members, T_ARRAY) || RARRAY_LEN(members) != RSTRUCT_LEN(object)) return;
    for (long at = 0; at < RARRAY_LEN(members); at++) {
        name(&(naming){namer, ".", ""}, rb_sym2str(RARRAY_AREF(members, at)), rb_struct_aref(object, LONG2FIX(at)));
    }
}

/* Only the method Thread#keys lists a thread's locals, and the program may have replaced it. So this tries every symbol
 * as a key. */
static void name_thread_locals(hl_namer *namer, VALUE thread) {
    for (long at = 0; at < RARRAY_LEN(namer->symbols); at++) {
        VALUE symbol = RARRAY_AREF(namer->symbols, at);
        ID id = rb_check_id(&symbol);
        VALUE value = id ? rb_thread_local_aref(thread, id) : Qnil;
        if (!NIL_P(value)) name(&(naming){namer, "Thread.current[:", "]"}, rb_id2str(id), value);
    }
    ID locals = rb_check_id_cstr("locals", 6, rb_usascii_encoding());
    VALUE variables = locals ? rb_attr_get(thread, locals) : Qnil;
    if (RB_TYPE_P(variables, T_HASH)) name_keys((naming){namer, "thread_variable_get(:", ")"}, variables);
}

/* The names of an environment's variables, or nil. Ruby lists a scope's variables, then those of the enclosing scopes,
 * but leaves out nameless and shadowed ones. So the names match the values only if the count shows that none was left
 * out. */
static VALUE local_names(const hl_env *env) {
    const hl_env *outer = hl_env_outer(env);
    if (outer && !outer->iseq) return Qnil;
    VALUE names = rb_iseq_local_variables(env->iseq);
    long outer_count = outer ? RARRAY_LEN(rb_iseq_local_variables(outer->iseq)) : 0;
    return RARRAY_LEN(names) - outer_count == hl_env_local_count(env) ? names : Qnil;
}

static void name_locals(hl_namer *namer, const hl_env *env) {
    if (!rb_iseq_local_variables || !env->ep || !env->iseq || hl_env_local_count(env) <= 0) return;
    st_data_t names;
    if (!st_lookup(namer->locals, env->iseq, &names)) st_insert(namer->locals, env->iseq, names = local_names(env));
    if (NIL_P((VALUE)names)) return;
    for (long at = 0; at < hl_env_local_count(env) && at < RARRAY_LEN((VALUE)names); at++) {
        name(&(naming){namer, "local ", ""}, rb_sym2str(RARRAY_AREF((VALUE)names, at)), env->values[at]);
    }
}

static bool is_thread(VALUE object) { return hl_is_data_named(object, "VM/thread"); }

bool hl_heap_names_allocate(VALUE object) { return hl_is_env(object) || is_thread(object); }

void hl_heap_names_of(hl_namer *namer, VALUE object) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (hl_is_env(object)) name_locals(namer, (const hl_env *)object);
    if (type == T_IMEMO || type == T_ICLASS || !RBASIC_CLASS(object)) return;

    rb_ivar_foreach(object, name_variable, (st_data_t) & (naming){namer, "", ""});
    if (type == T_CLASS || type == T_MODULE) name_constants(namer, object);
    if (type == T_STRUCT) name_members(namer, object);
    if (type == T_HASH && RHASH_SIZE(object) <= MAX_NAMED_KEYS) name_keys((naming){namer, "[:", "]"}, object);
    if (is_thread(object)) name_thread_locals(namer, object);
}

/* Whether a global can be read without side effects. Reading `$FILENAME` opens a file, and reading `$@` or its alias
 * `$ERROR_POSITION` calls a method of the exception. */
static bool is_plain_global(const char *name) {
    if (strlen(name) < 2 || !(rb_isalpha(name[1]) || (name[1] == '_' && name[2]) || (name[1] & 0x80))) return false;
    return strcmp(name, "$FILENAME") != 0 && strcmp(name, "$ERROR_POSITION") != 0;
}

static VALUE name_globals(VALUE namer) {
    VALUE globals = rb_f_global_variables();
    for (long at = 0; at < RARRAY_LEN(globals); at++) {
        VALUE text = rb_sym2str(RARRAY_AREF(globals, at));
        const char *global = RSTRING_PTR(text);
        if (is_plain_global(global)) name(&(naming){(hl_namer *)namer, "", ""}, text, rb_gv_get(global));
    }
    return Qnil;
}

void hl_heap_names_of_globals(hl_namer *namer) {
    /* In a Ruby::Box, the first read of a global clones its value. */
    if (getenv("RUBY_BOX")) return;
    /* Turn off warnings, because reading an unset global warns. Clear the last match, because listing the globals would
     * otherwise create the symbols $1, $2 and so on. */
    VALUE verbose = ruby_verbose, last_match = rb_backref_get(), error = rb_errinfo();
    ruby_verbose = Qnil;
    if (!NIL_P(last_match)) rb_backref_set(Qnil);
    int raised = 0;
    rb_protect(name_globals, (VALUE)namer, &raised);
    if (raised) hl_restore_errinfo(error);
    if (!NIL_P(last_match)) rb_backref_set(last_match);
    ruby_verbose = verbose;
}
