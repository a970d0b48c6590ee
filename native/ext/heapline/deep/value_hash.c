#include "deep/value_hash.h"

#include <string.h>

#include "deep/birth_order.h"
#include "deep/method_facts.h"
#include "probes/reads.h"

#define DEEPEST 8
#define MOST_OLD_PARTS 512
#define MOST_NEW_PARTS 100000
/* A String counts as one part for each this many bytes. */
#define BYTES_PER_PART 16
#define LARGEST_NUMBER_WORDS 4

typedef struct {
    hl_hasher *hasher;
    int depth;
} position;

static void add_value(position at, VALUE value);

static void add_word(position at, uint64_t word) { at.hasher->hash = hl_hash_with(at.hasher->hash, word); }

static bool is_new(position at, VALUE object) {
    return at.hasher->first_new_birth != 0 && hl_birth_of(object) >= at.hasher->first_new_birth;
}

/* Adds the object's class and size, and says whether its parts are to follow. If not, it adds its identity. */
static bool begin_parts(position at, VALUE object, long size, long parts) {
    hl_hasher *hasher = at.hasher;
    const bool is_new_part = is_new(at, object);
    long *spent = is_new_part ? &hasher->new_parts : &hasher->old_parts;
    add_word(at, rb_obj_class(object));
    add_word(at, (uint64_t)size);
    if (hasher->visit_part && !RB_OBJ_FROZEN(object) && (is_new_part || hasher->first_new_birth == 0))
        hasher->visit_part(object, hasher->data);
    if (at.depth > DEEPEST || *spent + parts > (is_new_part ? MOST_NEW_PARTS : MOST_OLD_PARTS)) {
        add_word(at, hl_identity_of(object));
        return false;
    }
    *spent += parts;
    return true;
}

static int add_pair(VALUE key, VALUE value, VALUE at) {
    add_value(*(const position *)at, key);
    add_value(*(const position *)at, value);
    return ST_CONTINUE;
}

/* The start of the date library's structure for a Date. It has the day's number, the civil date, or both. */
typedef struct {
    unsigned int flags;
    int julian_day;
    VALUE era;
    float reform_day;
    int year;
    unsigned int packed;
} date_data;

enum { DATE_HAS_DAY = 1, DATE_HAS_CIVIL = 4, DATE_HAS_TIME_OF_DAY = 128 };

static int64_t julian_day_of(const date_data *date) {
    if (date->flags & DATE_HAS_DAY) return date->julian_day;
    /* Counting years from March puts the leap day last. */
    const int64_t month = date->packed >> 22 & 15, day = date->packed >> 17 & 31;
    const int64_t years = date->year + 4800 - (month < 3), months = (month + 9) % 12;
    return day + (153 * months + 2) / 5 + 365 * years + years / 4 - years / 100 + years / 400 - 32045;
}

static bool add_date_or_time(position at, VALUE object) {
    if (!RTYPEDDATA_P(object) || !HL_TYPED_DATA_OF(object)) return false;
    const char *type = RTYPEDDATA_TYPE(object)->wrap_struct_name;
    if (strcmp(type, "time") == 0) {
        /* A Time's structure starts with its nanoseconds since 1970, as a Ruby number. */
        add_value(at, *(const VALUE *)HL_TYPED_DATA_OF(object));
        return true;
    }
    const date_data *date = HL_TYPED_DATA_OF(object);
    if (strcmp(type, "Date") != 0 || date->flags & DATE_HAS_TIME_OF_DAY) return false;
    if (!(date->flags & (DATE_HAS_DAY | DATE_HAS_CIVIL)) || date->era != RB_INT2FIX(0)) return false;
    add_word(at, (uint64_t)julian_day_of(date));
    return true;
}

static bool add_known_object(position at, VALUE object) {
    const hl_known_class *known = hl_known_class_of(object);
    hl_reading reading = {.trace = &(hl_trace){.self = object}};
    VALUE key = known ? hl_evaluate(known->key, &reading).object : Qnil;
    if (NIL_P(key)) return false;
    if (!begin_parts(at, object, 0, 1)) return true;
    /* The object itself stands for these parts, which its library changes as it sees fit. */
    hl_hasher inner = *at.hasher;
    inner.visit_part = NULL;
    add_value((position){&inner, at.depth}, key);
    if (is_new(at, object)) add_value((position){&inner, at.depth}, hl_evaluate(known->contents, &reading).object);
    inner.visit_part = at.hasher->visit_part;
    *at.hasher = inner;
    return true;
}

static bool add_large_integer(position at, VALUE number) {
    uint64_t digits[LARGEST_NUMBER_WORDS];
    const int order = INTEGER_PACK_LSWORD_FIRST | INTEGER_PACK_NATIVE_BYTE_ORDER;
    const int sign = rb_integer_pack(number, digits, HL_COUNT_OF(digits), sizeof *digits, 0, order);
    if (sign < -1 || sign > 1) return false;
    add_word(at, (uint64_t)rb_memhash(digits, sizeof digits) + (uint64_t)sign);
    return true;
}

/* Returns false for an object that only its identity stands for. */
static bool add_by_value(position at, VALUE object) {
    switch (RB_BUILTIN_TYPE(object)) {
    case T_STRING:
        if (begin_parts(at, object, RSTRING_LEN(object), RSTRING_LEN(object) / BYTES_PER_PART))
            add_word(at,
                     (uint64_t)rb_memhash(RSTRING_PTR(object), RSTRING_LEN(object)) + RB_ENCODING_GET_INLINED(object));
        return true;
    case T_ARRAY:
        if (!begin_parts(at, object, RARRAY_LEN(object), RARRAY_LEN(object))) return true;
        for (long i = 0; i < RARRAY_LEN(object); i++) add_value(at, RARRAY_AREF(object, i));
        return true;
    case T_HASH:
        if (begin_parts(at, object, (long)RHASH_SIZE(object), 2 * (long)RHASH_SIZE(object)))
            rb_hash_stlike_foreach(object, add_pair, (VALUE)&at);
        return true;
    case T_STRUCT: {
        const long size = RB_FIX2LONG(rb_struct_size(object));
        if (!begin_parts(at, object, size, size)) return true;
        for (long i = 0; i < size; i++) add_value(at, rb_struct_aref(object, RB_LONG2FIX(i)));
        return true;
    }
    case T_FLOAT: {
        const double number = rb_float_value(object);
        add_word(at, (uint64_t)rb_memhash(&number, sizeof number));
        return true;
    }
    case T_RATIONAL:
        add_value(at, rb_rational_num(object));
        add_value(at, rb_rational_den(object));
        return true;
    case T_BIGNUM:
        return add_large_integer(at, object);
    case T_DATA:
        return add_date_or_time(at, object);
    case T_OBJECT:
        return add_known_object(at, object);
    default:
        return false;
    }
}

static void add_value(position at, VALUE value) {
    const bool is_immediate = RB_SPECIAL_CONST_P(value);
    add_word(at, is_immediate ? T_NONE : RB_BUILTIN_TYPE(value));
    at.depth++;
    if (is_immediate) {
        add_word(at, value);
    } else if (!add_by_value(at, value)) {
        add_word(at, hl_identity_of(value));
    }
}

void hl_hash_value(hl_hasher *hasher, VALUE value) { add_value((position){hasher, 0}, value); }
