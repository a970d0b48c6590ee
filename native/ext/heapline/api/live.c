#include "api/live.h"

#include "api/scopes.h"
#include "malloc/ledger.h"
#include "objects/object_map.h"
#include "objects/object_size.h"
#include "objects/rows.h"

typedef struct {
    size_t size_bytes;
    uint32_t birth;
} allocation;

/* Nothing may be allocated during a search, so `found` is allocated beforehand, with a size that the caller gives.
 * Allocations that do not fit are left out. */
typedef struct {
    bool *is_wanted; /* indexed by the number of a malloc row or a stack, plus one */
    size_t key_count;
    allocation *found;
    size_t count, capacity;
    uint32_t scope_bit;
    VALUE buffers[2];
} search;

static uint32_t key_of(VALUE number) { return NIL_P(number) ? 0 : NUM2UINT(number) + 1; }

/* Uses Ruby's temporary buffers, which the GC frees, so that an exception leaks nothing. */
static void begin(search *it, VALUE numbers, VALUE most) {
    Check_Type(numbers, T_ARRAY);
    for (long i = 0; i < RARRAY_LEN(numbers); i++) {
        size_t key = key_of(RARRAY_AREF(numbers, i));
        if (key >= it->key_count) it->key_count = key + 1;
    }
    it->is_wanted = rb_alloc_tmp_buffer2(&it->buffers[0], (long)it->key_count + 1, sizeof(bool));
    MEMZERO(it->is_wanted, bool, it->key_count);
    for (long i = 0; i < RARRAY_LEN(numbers); i++) it->is_wanted[key_of(RARRAY_AREF(numbers, i))] = true;
    it->capacity = NUM2UINT(most);
    it->found = rb_alloc_tmp_buffer2(&it->buffers[1], (long)it->capacity + 1, sizeof(allocation));
}

static bool takes(const search *it, uint32_t number) {
    uint32_t key = number == HL_NONE ? 0 : number + 1;
    return key < it->key_count && it->is_wanted[key] && it->count < it->capacity;
}

/* [size, GC.count at birth, size, ...] */
static VALUE end(search *it) {
    VALUE pairs = rb_ary_new_capa((long)it->count * 2);
    for (size_t i = 0; i < it->count; i++) {
        rb_ary_push(pairs, SIZET2NUM(it->found[i].size_bytes));
        rb_ary_push(pairs, UINT2NUM(it->found[i].birth));
    }
    rb_free_tmp_buffer(&it->buffers[0]);
    rb_free_tmp_buffer(&it->buffers[1]);
    return pairs;
}

static void find_block(const hl_block *block, void *data) {
    search *it = data;
    if (takes(it, block->row)) it->found[it->count++] = (allocation){block->size_bytes, block->birth};
}

static VALUE read_live_blocks(VALUE self, VALUE rows, VALUE most) {
    (void)self;
    search it = {0};
    begin(&it, rows, most);
    hl_malloc_each_block(find_block, &it);
    return end(&it);
}

static void find_object(VALUE object, hl_object *entry, void *data) {
    search *it = data;
    const hl_row *row = hl_row_at(entry->row_plus_one - 1);
    if (row->tag & it->scope_bit && takes(it, row->stack))
        it->found[it->count++] = (allocation){hl_size_alone(object), entry->birth};
}

static VALUE read_live_objects(VALUE self, VALUE scope, VALUE stacks, VALUE most) {
    (void)self;
    hl_scopes_need_tracker();
    search it = {.scope_bit = hl_scope_bit(scope)};
    begin(&it, stacks, most);
    hl_objects_each(find_object, &it);
    return end(&it);
}

void hl_live_define(VALUE native) {
    rb_define_singleton_method(native, "read_live_blocks", read_live_blocks, 2);
    rb_define_singleton_method(native, "read_live_objects", read_live_objects, 3);
}
