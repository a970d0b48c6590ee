/* What the snapshot uses of CRuby 3.1 to 4.0 that has no public header. */
#ifndef HL_HEAP_INTERNALS_H
#define HL_HEAP_INTERNALS_H

#include <string.h>

#include "base/vm_frames.h"

/* Exported for the objspace library. */
#pragma GCC visibility push(default)
const char *rb_objspace_data_type_name(VALUE object);
const char *rb_imemo_name(int type);
#pragma GCC visibility pop

/* These functions only add names to a snapshot. They are weak, so that a Ruby without one still loads the tracker. */
#define HL_OPTIONAL __attribute__((weak, visibility("default")))
HL_OPTIONAL VALUE rb_proc_get_iseq(VALUE proc, int *is_proc);
HL_OPTIONAL VALUE rb_iseq_path(VALUE iseq);
HL_OPTIONAL VALUE rb_iseq_first_lineno(VALUE iseq);
HL_OPTIONAL VALUE rb_iseq_local_variables(VALUE iseq);

/* The start of rb_const_entry_t. The public getters would autoload, warn of deprecation and hide private constants. */
typedef struct {
    int flag;
    int line;
    VALUE value;
} hl_constant_entry;

/* rb_env_t: the local variables that a closure captured. They run from `values` up to ep[-2]. */
typedef struct {
    VALUE flags;
    VALUE iseq;
    const VALUE *ep;
    const VALUE *values;
} hl_env;

static inline long hl_env_local_count(const hl_env *env) { return env->ep - env->values - 2; }

/* The environment that encloses a block's environment. NULL if `env` belongs to a method or a file. */
static inline const hl_env *hl_env_outer(const hl_env *env) {
    if (env->ep[0] & HL_ENV_IS_LOCAL) return NULL;
    const VALUE *outer_ep = hl_vm_outer_scope(env->ep);
    return outer_ep ? (const hl_env *)outer_ep[1] : NULL;
}

static inline const char *hl_imemo_name_of(VALUE imemo) { return rb_imemo_name((int)hl_vm_imemo_type(imemo)); }

static inline bool hl_is_env(VALUE object) {
    return RB_BUILTIN_TYPE(object) == T_IMEMO && strcmp(hl_imemo_name_of(object), "env") == 0;
}

static inline bool hl_is_data_named(VALUE object, const char *name) {
    const char *actual = RB_BUILTIN_TYPE(object) == T_DATA ? rb_objspace_data_type_name(object) : NULL;
    return actual && strcmp(actual, name) == 0;
}

/* Restores `$!` after rb_protect. A `throw` or a killed thread leaves an internal value there, for which rb_set_errinfo
 * would raise, so that becomes nil. */
static inline void hl_restore_errinfo(VALUE error) { rb_set_errinfo(RB_TYPE_P(error, T_OBJECT) ? error : Qnil); }

#endif
