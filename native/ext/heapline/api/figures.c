#include "api/figures.h"

#include "api/scopes.h"
#include "base/own_memory.h"
#include "capture/names.h"
#include "memory/peaks.h"
#include "memory/surveys.h"
#include "objects/classes.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "sources/versions.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"
#include "tracker/measure.h"

/* Selects the rank in the low bits of a place's number; see live_counts. */
#define RANK_MASK 3

typedef struct {
    uint32_t bit; /* the tag bit of the scope to read; 0 for the run's own profile */
    VALUE argument;
    void *scratch; /* memory that end_reading releases */
    bool was_gc_disabled;
} reading;

static bool is_read(const reading *asked, const hl_row *row) {
    return row->allocated > 0 && (asked->bit ? row->tag & asked->bit : !(row->tag & HL_TAG_UNLISTED));
}

static VALUE end_reading(VALUE data) {
    reading *asked = (reading *)data;
    hl_release(asked->scratch);
    return asked->was_gc_disabled ? Qnil : rb_gc_enable();
}

/* Calls `read` with the GC off. The caller must have counting off too. Then no hook adds to the tables, so their
 * records do not move during the read. */
static VALUE read_with(VALUE (*read)(VALUE), VALUE scope, VALUE argument) {
    hl_scopes_need_tracker();
    reading asked = {.bit = NIL_P(scope) ? 0 : hl_scope_bit(scope), .argument = argument};
    asked.was_gc_disabled = RTEST(rb_gc_disable());
    return rb_ensure(read, (VALUE)&asked, end_reading, (VALUE)&asked);
}

static VALUE number_or_nil(uint32_t number) { return number == HL_NONE ? Qnil : UINT2NUM(number); }

static VALUE text_of(uint32_t number) {
    if (number == HL_NONE) return Qnil;
    VALUE text = rb_utf8_str_new(hl_name_at(number)->bytes, hl_name_at(number)->length);
    VALUE encoding = text_of(hl_name_at(number)->encoding);
    return NIL_P(encoding) ? text : rb_enc_associate(text, rb_to_encoding(encoding));
}

static VALUE describe_frame(uint32_t number) {
    hl_frame frame = *hl_frame_at(number);
    return rb_ary_new_from_args(10, text_of(frame.path), text_of(frame.cwd),
                                frame.flags & HL_FRAME_IS_EVAL ? Qtrue : Qfalse,
                                frame.line == HL_LINE_UNKNOWN ? Qnil : INT2NUM(frame.line), INT2NUM(frame.first_line),
                                text_of(frame.owner), frame.flags & HL_FRAME_IS_SINGLETON ? Qtrue : Qfalse,
                                text_of(frame.label), UINT2NUM(frame.flags), number_or_nil(frame.source_plus_one - 1));
}

static VALUE describe_class(uint32_t number) {
    return rb_assoc_new(text_of(hl_class_at(number)->name), hl_class_at(number)->is_anonymous ? Qtrue : Qfalse);
}

static bool lacks(VALUE hash, uint32_t number) { return rb_hash_lookup2(hash, UINT2NUM(number), Qundef) == Qundef; }

static VALUE copy_row(const hl_row *row) {
    uint64_t live = row->allocated - row->freed;
    const hl_measurement measured = *hl_measurement_at(row->measurement);
    return rb_ary_new_from_args(10, number_or_nil(hl_row_stack(row)), UINT2NUM(row->klass), ULL2NUM(row->allocated),
                                ULL2NUM(row->freed_bytes + measured.bytes), ULL2NUM(live), ULL2NUM(measured.bytes),
                                ULL2NUM(row->freed_age_sum + measured.age_sum), UINT2NUM(row->age_max),
                                ULL2NUM(row->freed_age_sum), ULL2NUM(measured.filled_bytes));
}

/* Adds a stack's nodes and frames to the hashes, stopping at the first node that is there already. */
static void copy_stack(uint32_t stack, VALUE parents, VALUE node_frames, VALUE frames) {
    for (; stack != HL_NONE && lacks(parents, stack); stack = hl_node_at(stack)->parent) {
        uint32_t frame = hl_node_at(stack)->frame;
        rb_hash_aset(parents, UINT2NUM(stack), number_or_nil(hl_node_at(stack)->parent));
        rb_hash_aset(node_frames, UINT2NUM(stack), UINT2NUM(frame));
        if (lacks(frames, frame)) rb_hash_aset(frames, UINT2NUM(frame), describe_frame(frame));
    }
}

static VALUE copy_stacks(VALUE data) {
    VALUE stacks = ((const reading *)data)->argument;
    VALUE parents = rb_hash_new(), node_frames = rb_hash_new(), frames = rb_hash_new();
    for (long i = 0; i < RARRAY_LEN(stacks); i++) {
        VALUE stack = RARRAY_AREF(stacks, i);
        if (!NIL_P(stack) && NUM2UINT(stack) < hl_nodes.count)
            copy_stack(NUM2UINT(stack), parents, node_frames, frames);
    }
    return rb_ary_new_from_args(3, parents, node_frames, frames);
}

static VALUE copy_rows(VALUE data) {
    VALUE rows = rb_ary_new(), classes = rb_hash_new();
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        hl_row row = *hl_row_at(number);
        if (!is_read((const reading *)data, &row)) continue;
        rb_ary_push(rows, copy_row(&row));
        if (lacks(classes, row.klass)) rb_hash_aset(classes, UINT2NUM(row.klass), describe_class(row.klass));
    }
    return rb_assoc_new(rows, classes);
}

static VALUE collect(VALUE self) {
    hl_collect_and_measure();
    return self;
}

static void measure(VALUE after_gc) {
    if (RTEST(after_gc)) {
        hl_collect_and_measure();
    } else {
        hl_measure();
    }
}

/* Returns [rows, classes by number] of a scope, or of the run if `scope` is nil. Measuring and copying are one method
 * so that no other thread can run between them. */
static VALUE read_rows(VALUE self, VALUE scope, VALUE after_gc) {
    (void)self;
    measure(after_gc);
    return read_with(copy_rows, scope, Qnil);
}

static void add_holding(VALUE rows, VALUE classes, uint32_t stack, uint32_t klass, int64_t bytes) {
    rb_ary_push(rows, rb_ary_new_from_args(4, number_or_nil(stack), UINT2NUM(klass), INT2FIX(0), LL2NUM(bytes)));
    if (lacks(classes, klass)) rb_hash_aset(classes, UINT2NUM(klass), describe_class(klass));
}

static VALUE copy_peak(VALUE data) {
    const hl_block_peak *block = hl_block_peaks[__builtin_ctz(((const reading *)data)->bit)];
    VALUE rows = rb_ary_new(), classes = rb_hash_new();
    int64_t rest_bytes = block ? block->peak.peak_bytes : 0;
    for (size_t i = 0; block && i < block->holding_count; i++) {
        const int64_t bytes = (int64_t)block->holdings[i].words * HL_HOLDING_WORD_BYTES;
        add_holding(rows, classes, block->holdings[i].stack, block->holdings[i].klass, bytes);
        rest_bytes -= bytes;
    }
    /* Only the largest rows are listed. The rest counts too, without a line. */
    if (block && block->holding_count == HL_MOST_HOLDINGS) {
        add_holding(rows, classes, HL_NONE, block->holdings[HL_MOST_HOLDINGS - 1].klass, rest_bytes);
    }
    return rb_assoc_new(rows, classes);
}

/* As read_rows, with only the bytes that each row had at the peak of a scope. Read it before any GC, which would free a
 * huge buffer unseen. */
static VALUE read_peak(VALUE self, VALUE scope) {
    (void)self;
    hl_scope_bit(scope);
    hl_survey();
    return read_with(copy_peak, scope, Qnil);
}

/* [parents by node, frames by node, frames by number] for an array of stacks. */
static VALUE read_stacks(VALUE self, VALUE stacks) {
    (void)self;
    Check_Type(stacks, T_ARRAY);
    return read_with(copy_stacks, Qnil, stacks);
}

typedef struct {
    VALUE string;
    uint32_t stack;
} found_string;

typedef struct {
    reading *asked;
    size_t count, capacity;
    bool is_out_of_memory;
} string_search;

static void find_string(VALUE object, hl_object *entry, void *data) {
    string_search *search = data;
    const hl_row *row = hl_row_at(entry->row_plus_one - 1);
    if (!is_read(search->asked, row) || !RB_TYPE_P(object, T_STRING)) return;
    if (!RBASIC(object)->klass || rb_obj_class(object) != rb_cString) return;
    if (hl_ensure_capacity(&search->asked->scratch, &search->capacity, search->count + 1, sizeof(found_string))) {
        ((found_string *)search->asked->scratch)[search->count++] = (found_string){object, row->stack};
    } else {
        search->is_out_of_memory = true;
    }
}

static VALUE copy_strings(VALUE data) {
    string_search search = {.asked = (reading *)data};
    hl_objects_each(find_string, &search);
    if (search.is_out_of_memory) rb_memerror();
    VALUE by_text = rb_hash_new();
    for (size_t i = 0; i < search.count; i++) {
        found_string found = ((const found_string *)search.asked->scratch)[i];
        /* Copy the bytes, because sharing the buffer would change the size of the original String. */
        VALUE text = rb_enc_str_new(RSTRING_PTR(found.string), RSTRING_LEN(found.string), rb_enc_get(found.string));
        VALUE by_stack = rb_hash_lookup(by_text, rb_obj_freeze(text)), stack = number_or_nil(found.stack);
        if (NIL_P(by_stack)) rb_hash_aset(by_text, text, by_stack = rb_hash_new());
        rb_hash_aset(by_stack, stack, LONG2FIX(FIX2LONG(rb_hash_lookup2(by_stack, stack, INT2FIX(0))) + 1));
    }
    return by_text;
}

/* {text => {stack => count}} of a scope's Strings that have not been collected. */
static VALUE read_strings(VALUE self, VALUE scope) {
    (void)self;
    return read_with(copy_strings, scope, Qnil);
}

static VALUE copy_source(VALUE data) {
    uint32_t number = NUM2UINT(((const reading *)data)->argument);
    const uint64_t *record = number < hl_sources.count ? hl_table_at(&hl_sources, number) : NULL;
    if (!record || record[0] >= hl_sources.count - number) rb_raise(rb_eIndexError, "no source %u", number);
    return rb_str_new((const char *)(record + 1), (long)(record[0] * sizeof *record));
}

static VALUE copy_frames(VALUE data) {
    VALUE frames = rb_ary_new();
    for (uint32_t number = NUM2UINT(((const reading *)data)->argument); number < hl_frames.count; number++) {
        rb_ary_push(frames, describe_frame(number));
    }
    return frames;
}

/* The line hashes of one version of a source file, as a String of packed 64-bit words. */
static VALUE read_source(VALUE self, VALUE source) {
    (void)self;
    return read_with(copy_source, Qnil, source);
}

static VALUE read_frames(VALUE self, VALUE first) {
    (void)self;
    return read_with(copy_frames, Qnil, first);
}

static void add_to(VALUE counts, uint32_t key, uint64_t amount) {
    rb_hash_aset(counts, UINT2NUM(key), ULL2NUM(NUM2ULL(rb_hash_lookup2(counts, UINT2NUM(key), INT2FIX(0))) + amount));
}

/* Adds to a pair of hashes: by place and by class. */
static void add_to_both(VALUE pair, uint32_t place, uint32_t klass, uint64_t amount) {
    add_to(RARRAY_AREF(pair, 0), place, amount);
    if (klass != HL_CLASS_INTERNAL) add_to(RARRAY_AREF(pair, 1), klass, amount);
}

static VALUE count_live(VALUE data) {
    reading *asked = (reading *)data;
    uint32_t *place_of = asked->scratch = hl_allocate(hl_nodes.count * sizeof *place_of);
    if (!place_of) rb_memerror();
    for (uint32_t node = 0; node < hl_nodes.count; node++) {
        VALUE entry = rb_ary_entry(asked->argument, hl_node_at(node)->frame);
        uint32_t own = RB_FIXNUM_P(entry) ? (uint32_t)FIX2LONG(entry) : 0, parent = hl_node_at(node)->parent;
        uint32_t above = parent == HL_NONE ? 0 : place_of[parent];
        place_of[node] = (own & RANK_MASK) >= (above & RANK_MASK) ? own : above;
    }
    VALUE objects = rb_assoc_new(rb_hash_new(), rb_hash_new()), bytes = rb_assoc_new(rb_hash_new(), rb_hash_new());
    uint64_t allocated = 0;
    for (uint32_t number = 0; number < hl_rows.count; number++) {
        hl_row row = *hl_row_at(number);
        if (!is_read(asked, &row)) continue;
        allocated += row.allocated;
        if (row.allocated == row.freed) continue;
        uint32_t place = hl_row_stack(&row) == HL_NONE ? 0 : place_of[row.stack];
        add_to_both(objects, place, row.klass, row.allocated - row.freed);
        add_to_both(bytes, place, row.klass, hl_measurement_at(row.measurement)->filled_bytes);
    }
    return rb_ary_new_from_args(3, objects, bytes, ULL2NUM(allocated));
}

/* Returns [live objects, their filled bytes, objects allocated], the first two as [by place, by class]. A place is a
 * source line. `places` maps each frame to the number of its place, whose low bits are a rank. A stack is charged to
 * its innermost frame of the highest rank. */
static VALUE live_counts(VALUE self, VALUE scope, VALUE places, VALUE after_gc) {
    (void)self;
    Check_Type(places, T_ARRAY);
    measure(after_gc);
    return read_with(count_live, scope, places);
}

void hl_figures_define(VALUE native) {
    rb_define_singleton_method(native, "collect", collect, 0);
    rb_define_singleton_method(native, "read_rows", read_rows, 2);
    rb_define_singleton_method(native, "read_peak", read_peak, 1);
    rb_define_singleton_method(native, "read_stacks", read_stacks, 1);
    rb_define_singleton_method(native, "read_strings", read_strings, 1);
    rb_define_singleton_method(native, "read_source", read_source, 1);
    rb_define_singleton_method(native, "read_frames", read_frames, 1);
    rb_define_singleton_method(native, "live_counts", live_counts, 3);
}
