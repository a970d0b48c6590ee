#include "objects/finalizers.h"

#include "base/own_memory.h"

static hl_object_list held;

static void mark_held(void *unused) {
    (void)unused;
    for (size_t i = 0; i < held.count; i++) rb_gc_mark(held.objects[i]);
}

static int hold_in_page(void *start, void *end, size_t stride, void *unused) {
    (void)unused;
    for (VALUE object = (VALUE)start; object < (VALUE)end; object += stride) {
        enum ruby_value_type type = RB_BUILTIN_TYPE(object);
        bool can_have_finalizer = type != T_NONE && type != T_ZOMBIE && type != T_MOVED && type != T_IMEMO;
        if (!can_have_finalizer || !(RBASIC(object)->flags & RUBY_FL_FINALIZE)) continue;
        if (hl_ensure_capacity(&held.objects, &held.capacity, held.count + 1, sizeof(VALUE))) {
            held.objects[held.count++] = object;
        }
    }
    return 0;
}

bool hl_finalizers_hold(void) {
    static const rb_data_type_t type = {.wrap_struct_name = "heapline", .function = {.dmark = mark_held}};
    static VALUE holder;
    if (!holder) rb_gc_register_mark_object(holder = rb_data_typed_object_wrap(0, &held, &type));
    rb_objspace_each_objects(hold_in_page, NULL);
    return held.count > 0;
}

hl_object_list hl_finalizers_let_go(void) {
    hl_object_list list = held;
    held = (hl_object_list){0};
    return list;
}
