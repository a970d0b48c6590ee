/*
 * The format is that of ObjectSpace.dump_all, one JSON object a line, so that one reader serves both. It adds `row`
 * (the capture's row), `named` (pairs of a name and an address), `title`, `digest` and two SNAPSHOT lines.
 */
#include "heap/snapshot.h"

#include <stdlib.h>
#include <time.h>

#include "heap/internals.h"
#include "heap/output.h"
#include "heap/reference_names.h"
#include "objects/object_map.h"
#include "objects/object_size.h"
#include "objects/shared_buffers.h"
#include "units/calls.h"

#define MAX_REMEMBERED_NAMES 16
#define MAX_STRING_BYTES 200
/* Many Strings can share one buffer, so hashing them all could take unbounded time. A String longer than this is hashed
 * only if it owns its buffer. */
#define MAX_SHARED_DIGEST_BYTES 4096

typedef struct {
    hl_output *out;
    bool with_strings;
    hl_namer namer;
    /* Objects to write once the walk is over. */
    st_table *postponed;

    /* The state of the line that is being written. */
    size_t list_length;
    const char *root_category;
    VALUE named[MAX_REMEMBERED_NAMES];
    size_t named_count;
} snapshot;

static const char *const TYPE_NAMES[T_MASK + 1] = {
    [T_OBJECT] = "OBJECT", [T_CLASS] = "CLASS",       [T_MODULE] = "MODULE",   [T_ICLASS] = "ICLASS",
    [T_STRING] = "STRING", [T_SYMBOL] = "SYMBOL",     [T_REGEXP] = "REGEXP",   [T_MATCH] = "MATCH",
    [T_ARRAY] = "ARRAY",   [T_HASH] = "HASH",         [T_STRUCT] = "STRUCT",   [T_FLOAT] = "FLOAT",
    [T_BIGNUM] = "BIGNUM", [T_RATIONAL] = "RATIONAL", [T_COMPLEX] = "COMPLEX", [T_FILE] = "FILE",
    [T_DATA] = "DATA",     [T_IMEMO] = "IMEMO",
};

/* Starts an item of a list, which is left out altogether when empty. */
static void begin_item(snapshot *heap, const char *opening) {
    hl_output_text(heap->out, heap->list_length++ == 0 ? opening : ",");
}

static void end_list(snapshot *heap) {
    if (heap->list_length > 0) hl_output_text(heap->out, "]");
    heap->list_length = 0;
}

static void write_name(void *data, const char *prefix, VALUE name, const char *suffix, VALUE target) {
    snapshot *heap = data;
    begin_item(heap, ",\"named\":[");
    hl_output_text(heap->out, "\"");
    hl_output_text(heap->out, prefix);
    hl_output_string(heap->out, name);
    hl_output_text(heap->out, suffix);
    hl_output_text(heap->out, "\",");
    hl_output_hex(heap->out, target);
    if (heap->named_count < MAX_REMEMBERED_NAMES) heap->named[heap->named_count++] = target;
}

static void write_reference(VALUE target, void *data) {
    snapshot *heap = data;
    for (size_t at = 0; at < heap->named_count; at++) {
        if (heap->named[at] == target) return;
    }
    begin_item(heap, ",\"references\":[");
    hl_output_hex(heap->out, target);
}

static void write_field(hl_output *out, const char *opening, const char *text, size_t length) {
    hl_output_text(out, opening);
    hl_output_escaped(out, text, length);
    hl_output_text(out, "\"");
}

static void write_module(hl_output *out, VALUE module) {
    VALUE superclass = rb_class_get_superclass(module);
    if (RTEST(superclass)) {
        hl_output_text(out, ",\"superclass\":");
        hl_output_hex(out, superclass);
    }
    if (RB_BUILTIN_TYPE(module) == T_ICLASS) return;
    VALUE name = rb_mod_name(module);
    if (RTEST(name)) write_field(out, ",\"name\":\"", RSTRING_PTR(name), (size_t)RSTRING_LEN(name));
    if (RB_FL_TEST_RAW(module, RUBY_FL_SINGLETON)) hl_output_text(out, ",\"singleton\":true");
}

static void write_closure_title(hl_output *out, VALUE proc) {
    VALUE iseq = rb_proc_get_iseq && rb_iseq_path && rb_iseq_first_lineno ? rb_proc_get_iseq(proc, NULL) : 0;
    if (!iseq) return;
    VALUE path = rb_iseq_path(iseq);
    const char *start = RSTRING_PTR(path), *end = start + RSTRING_LEN(path), *base = end;
    /* Keep only the file's base name. The name of evaluated code, such as "(eval at /a/b.rb:1)", is kept whole. */
    while (base > start && (base[-1] != '/' || end[-1] == ')')) base--;
    hl_output_text(out, ",\"title\":\"closure at ");
    hl_output_escaped(out, base, (size_t)(end - base));
    hl_output_text(out, ":");
    long line = FIX2LONG(rb_iseq_first_lineno(iseq));
    hl_output_number(out, line > 0 ? (uint64_t)line : 0);
    hl_output_text(out, "\"");
}

static void write_data(hl_output *out, VALUE object) {
    const char *name = rb_objspace_data_type_name(object);
    if (name) write_field(out, ",\"struct\":\"", name, strlen(name));
    if (object == rb_thread_main()) hl_output_text(out, ",\"title\":\"main thread\"");
    if (RTEST(rb_obj_is_proc(object))) write_closure_title(out, object);
}

static void write_contents(hl_output *out, VALUE string, size_t size_bytes) {
    size_t length = (size_t)RSTRING_LEN(string);
    if (length == 0 || (length > MAX_SHARED_DIGEST_BYTES && length > size_bytes)) return;
    write_field(out, ",\"value\":\"", RSTRING_PTR(string), length < MAX_STRING_BYTES ? length : MAX_STRING_BYTES);
    hl_output_text(out, ",\"bytesize\":");
    hl_output_number(out, length);
    hl_output_text(out, ",\"digest\":");
    hl_output_hex(out, rb_memhash(RSTRING_PTR(string), (long)length));
}

static void write_object(snapshot *heap, VALUE object) {
    hl_output *out = heap->out;
    enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    VALUE klass = type == T_IMEMO ? 0 : RBASIC_CLASS(object);
    size_t size_bytes = hl_size_of_survivor(object);
    uint32_t row = hl_objects_row_of(object);
    /* A shared root gets the row of its buffer, because the program sees that buffer as part of the String or the Array
     * that first had it. */
    bool is_buffer = hl_buffers_find(object, &row);
    if (is_buffer && !klass) klass = type == T_ARRAY ? rb_cArray : rb_cString;

    hl_output_text(out, "{\"address\":");
    hl_output_hex(out, object);
    write_field(out, ",\"type\":\"", TYPE_NAMES[type], strlen(TYPE_NAMES[type]));
    hl_output_text(out, ",\"memsize\":");
    hl_output_number(out, size_bytes);
    if (klass) {
        hl_output_text(out, ",\"class\":");
        hl_output_hex(out, klass);
    }
    if (row != HL_NONE) {
        hl_output_text(out, ",\"row\":");
        hl_output_number(out, hl_calls_expected_row(row));
    }
    if (type == T_IMEMO) {
        write_field(out, ",\"imemo_type\":\"", hl_imemo_name_of(object), strlen(hl_imemo_name_of(object)));
    }
    if (type == T_CLASS || type == T_MODULE || type == T_ICLASS) write_module(out, object);
    if (is_buffer) hl_output_text(out, ",\"title\":\"shared buffer\"");
    if (type == T_DATA) write_data(out, object);
    if (type == T_STRING && klass && heap->with_strings) write_contents(out, object, size_bytes);

    heap->named[0] = klass;
    heap->named_count = 1;
    hl_heap_names_of(&heap->namer, object);
    end_list(heap);
    rb_objspace_reachable_objects_from(object, write_reference, heap);
    end_list(heap);
    hl_output_text(out, "}\n");
}

static int write_page(void *start, void *end, size_t stride, void *data) {
    snapshot *heap = data;
    for (VALUE object = (VALUE)start; object < (VALUE)end; object += stride) {
        if (!TYPE_NAMES[RB_BUILTIN_TYPE(object)]) continue;
        if (hl_heap_names_allocate(object))
            st_add_direct(heap->postponed, object, 0);
        else
            write_object(heap, object);
    }
    return 0;
}

static int write_postponed(st_data_t object, st_data_t unused, st_data_t heap) {
    (void)unused;
    write_object((snapshot *)heap, (VALUE)object);
    return ST_CONTINUE;
}

static void end_roots(snapshot *heap) {
    end_list(heap);
    if (heap->root_category) hl_output_text(heap->out, "}\n");
    heap->root_category = NULL;
}

static void begin_roots(snapshot *heap, const char *category) {
    end_roots(heap);
    write_field(heap->out, "{\"type\":\"ROOT\",\"root\":\"", category, strlen(category));
    heap->root_category = category;
}

static void write_root(const char *category, VALUE object, void *data) {
    snapshot *heap = data;
    if (category != heap->root_category) begin_roots(heap, category);
    write_reference(object, heap);
}

static VALUE write_heap(VALUE data) {
    snapshot *heap = (snapshot *)data;
    hl_output *out = heap->out;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    hl_output_text(out, "{\"type\":\"SNAPSHOT\",\"time\":");
    hl_output_number(out, (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000);
    hl_output_text(out, heap->with_strings ? ",\"strings\":true}\n" : ",\"strings\":false}\n");

    rb_objspace_reachable_objects_from_root(write_root, heap);
    end_roots(heap);
    heap->postponed = st_init_numtable();
    rb_objspace_each_objects(write_page, heap);

    heap->namer.symbols = rb_sym_all_symbols();
    heap->namer.locals = st_init_numtable();
    st_foreach(heap->postponed, write_postponed, (st_data_t)heap);
    begin_roots(heap, "global_tbl");
    hl_heap_names_of_globals(&heap->namer);
    end_roots(heap);

    hl_output_text(out, "{\"type\":\"SNAPSHOT\",\"symbols\":");
    hl_output_number(out, (uint64_t)RARRAY_LEN(heap->namer.symbols));
    hl_output_text(out, "}\n");
    /* Until the next GC this Array would keep every dynamic symbol within reach of ObjectSpace.each_object. */
    rb_ary_clear(heap->namer.symbols);
    return Qnil;
}

bool hl_heap_snapshot_write(int base, const char *path, bool with_strings) {
    snapshot heap = {.out = hl_output_open(base, path), .with_strings = with_strings};
    bool written = false;
    if (heap.out) {
        heap.namer = (hl_namer){.visit = write_name, .data = &heap};
        /* No object may move or die between the lines that mention it. */
        VALUE was_disabled = rb_gc_disable(), error = rb_errinfo();
        int raised = 0;
        rb_protect(write_heap, (VALUE)&heap, &raised);
        if (raised) hl_restore_errinfo(error);
        if (heap.postponed) st_free_table(heap.postponed);
        if (heap.namer.locals) st_free_table(heap.namer.locals);
        if (!RTEST(was_disabled)) rb_gc_enable();
        written = hl_output_close(heap.out, !raised);
    }
    return written;
}
