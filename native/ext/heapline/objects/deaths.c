#include "objects/deaths.h"

uint32_t hl_finalized_objects;
bool hl_deaths_drop_finalizers;

hl_dead_memory hl_deaths_count(VALUE object, uint32_t row, uint32_t age) {
    const enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (HL_UNLIKELY(RBASIC(object)->flags & RUBY_FL_FINALIZE)) {
        hl_finalized_objects++;
        if (hl_deaths_drop_finalizers && !RB_OBJ_FROZEN_RAW(object)) rb_undefine_finalizer(object);
    }
    hl_dead_memory buffer = {.row = HL_NONE};
    bool was_root =
        (type == T_STRING || type == T_ARRAY) && hl_may_be_root(object) && hl_buffers_count_death(object, &buffer);
    if (row == HL_NONE) return buffer;
    if (hl_may_have_wrong_class(row, object)) row = hl_rows_move_object(row, hl_late_classes_row_of_dying(row, object));
    size_t size_bytes = was_root ? hl_slot_size(object) : hl_size_alone(object);
    if ((type == T_DATA || type == T_CLASS || type == T_MODULE) && hl_size_falls_short(object, size_bytes)) {
        hl_class_at(hl_row_at(row)->klass)->died_as_slot = true;
    }
    row = hl_grown_row_of(object, row, size_bytes);
    hl_rows_count_death(row, size_bytes, age);
    return was_root ? buffer : (hl_dead_memory){row, size_bytes};
}
