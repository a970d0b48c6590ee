#include "objects/object_size.h"

#include <string.h>

/* The wrapped structures of Ruby and its standard library whose size functions read only the structure. */
static const char *const SELF_CONTAINED_TYPES[] = {
    "BigDecimal", "Date", "StringScanner", "binding", "enumerator", "method", "mutex", "proc", "set", "strio", "time",
};

/* Core types whose size functions also follow pointers, so they are safe only for live objects. They are worth sizing:
 * a thread's stack alone is a megabyte. */
static const char *const CORE_TYPES[] = {"VM/thread", "fiber", "queue", "sized_queue", "condvar", "backtrace"};

static bool is_core(VALUE object) {
    const char *name =
        RB_BUILTIN_TYPE(object) == T_DATA && RTYPEDDATA_P(object) ? RTYPEDDATA_TYPE(object)->wrap_struct_name : NULL;
    for (size_t i = 0; name && i < HL_COUNT_OF(CORE_TYPES); i++) {
        if (strcmp(name, CORE_TYPES[i]) == 0) return true;
    }
    return false;
}

static bool is_self_contained(VALUE object) {
    static const rb_data_type_t *last_type;
    static bool last_answer;
    if (!RTYPEDDATA_P(object)) return false;
    const rb_data_type_t *type = RTYPEDDATA_TYPE(object);
    if (type == last_type) return last_answer;
    last_type = type;
    last_answer = false;
    for (size_t i = 0; type->wrap_struct_name && i < HL_COUNT_OF(SELF_CONTAINED_TYPES); i++) {
        last_answer |= strcmp(type->wrap_struct_name, SELF_CONTAINED_TYPES[i]) == 0;
    }
    return last_answer;
}

size_t hl_size_alone(VALUE object) {
    switch (RB_BUILTIN_TYPE(object)) {
    case T_STRING:
    case T_ARRAY:
    case T_HASH:
    case T_OBJECT:
    case T_STRUCT:
    case T_MATCH:
    case T_BIGNUM:
    case T_REGEXP:
    case T_FILE:
        return rb_obj_memsize_of(object);
    case T_DATA:
        return is_self_contained(object) ? rb_obj_memsize_of(object) : hl_slot_size(object);
    default:
        return hl_slot_size(object);
    }
}

bool hl_size_falls_short(VALUE object, size_t size_bytes) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    bool has_more = type == T_CLASS || type == T_MODULE || (type == T_DATA && !is_self_contained(object));
    return has_more && size_bytes == hl_slot_size(object);
}

size_t hl_size_of_survivor(VALUE object) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    bool is_risky = type == T_CLASS || type == T_MODULE || type == T_ICLASS || type == T_DATA;
    return HL_CAN_SIZE_ANY_LIVE_OBJECT || !is_risky || is_core(object) ? rb_obj_memsize_of(object)
                                                                       : hl_size_alone(object);
}

size_t hl_filled_size(VALUE object, size_t size_bytes) {
    size_t content_bytes;
    switch (RB_BUILTIN_TYPE(object)) {
    case T_STRING:
        content_bytes = (size_t)RSTRING_LEN(object);
        break;
    case T_ARRAY:
        content_bytes = (size_t)RARRAY_LEN(object) * sizeof(VALUE);
        break;
    case T_HASH: /* an entry is a hash, a key and a value */
        content_bytes = RHASH_SIZE(object) * 3 * sizeof(VALUE);
        break;
    default:
        return size_bytes;
    }
    size_t filled_bytes = hl_slot_size(object) + content_bytes;
    return filled_bytes < size_bytes ? filled_bytes : size_bytes;
}
