#include "objects/object_size.h"

#include <string.h>

/* The wrapped structures whose size functions read only the structure: of Ruby and its standard library, and then of
 * the gems ffi and pg. */
static const char *const SELF_CONTAINED_TYPES[] = {
    "BigDecimal", "Date", "IO::Buffer", "StringScanner", "binding", "enumerator",         "method",
    "mutex",      "proc", "set",        "strio",         "time",    "FFI::MemoryPointer", "PG::Result",
};

/* The start of libxml2's xmlDoc, and of its xmlDtd as far as `children`. Both are part of its public interface. */
typedef struct xml_document {
    void *private_data;
    int type;
    void *name, *children, *last, *parent, *next, *previous, *document;
    int compression, standalone;
    const struct xml_document *internal_subset, *external_subset;
} xml_document;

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

typedef enum { UNKNOWN_TYPE, SELF_CONTAINED, DOCUMENT, OLD_DOCUMENT } wrapper_kind;

static wrapper_kind kind_named(const char *name) {
    for (size_t i = 0; i < HL_COUNT_OF(SELF_CONTAINED_TYPES); i++) {
        if (strcmp(name, SELF_CONTAINED_TYPES[i]) == 0) return SELF_CONTAINED;
    }
    /* Nokogiri has used the first name since 1.17. Some releases before that crash on any document with a DTD. */
    return strcmp(name, "xmlDoc") == 0               ? DOCUMENT
           : strcmp(name, "Nokogiri::XML::Document") ? UNKNOWN_TYPE
                                                     : OLD_DOCUMENT;
}

static wrapper_kind kind_of(VALUE object) {
    static struct {
        const rb_data_type_t *type;
        wrapper_kind kind;
    } known[256];
    if (!RTYPEDDATA_P(object)) return UNKNOWN_TYPE;
    const rb_data_type_t *type = RTYPEDDATA_TYPE(object);
    const size_t at = hl_mix((uintptr_t)type) >> 56;
    if (known[at].type != type) known[at].kind = type->wrap_struct_name ? kind_named(type->wrap_struct_name) : 0;
    known[at].type = type;
    return known[at].kind;
}

/* Nokogiri sizes a document by walking its tree, and that walk never ends if one entity of the DTD refers to another.
 */
static bool has_declarations(VALUE object) {
    const xml_document *document = RTYPEDDATA_DATA(object);
    return document &&
           (document->external_subset || (document->internal_subset && document->internal_subset->children));
}

static bool is_self_contained(VALUE object) {
    wrapper_kind kind = kind_of(object);
    return kind == SELF_CONTAINED || (kind == DOCUMENT && !has_declarations(object));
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

size_t hl_size_in_passing(VALUE object) {
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (type == T_DATA) return hl_size_alone(object);
    bool is_class = type == T_CLASS || type == T_MODULE || type == T_ICLASS;
    return is_class && !HL_CAN_SIZE_ANY_LIVE_OBJECT ? hl_slot_size(object) : rb_obj_memsize_of(object);
}

size_t hl_size_of_survivor(VALUE object) {
    if (RB_BUILTIN_TYPE(object) != T_DATA) return hl_size_in_passing(object);
    bool is_document = kind_of(object) == DOCUMENT || kind_of(object) == OLD_DOCUMENT;
    bool is_safe = HL_CAN_SIZE_ANY_LIVE_OBJECT ? !(is_document && has_declarations(object)) : is_core(object);
    return is_safe ? rb_obj_memsize_of(object) : hl_size_alone(object);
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
