/* Moves an object to the right row if its class changed after its birth. Core methods build some results as hidden
 * objects, and hide some of their helpers. Marshal.load first makes an instance of a subclass of String, Array, Hash or
 * Regexp with the base class. */
#ifndef HL_OBJECTS_LATE_CLASSES_H
#define HL_OBJECTS_LATE_CLASSES_H

#include "objects/rows.h"

/* Finds the classes that exist already. It allocates, so call it before the hooks go on. */
void hl_late_classes_prepare(void);

/* These four keep the list of classes current, so they must be called even while no capture is open. */
void hl_late_classes_note_birth(VALUE klass);
void hl_late_classes_note_death(VALUE klass);
void hl_late_classes_follow_moves(void);
void hl_late_classes_forget_numbers(void);

/* Call once marking has ended, while dead classes can still be read. */
void hl_late_classes_before_sweep(void);

/* A quick test of whether the object's class may differ from its row's. It is false for nearly all objects whose row is
 * right. */
static inline bool hl_may_have_wrong_class(uint32_t row, VALUE object) {
    const enum ruby_value_type type = RB_BUILTIN_TYPE(object);
    if (type == T_IMEMO || type == T_ICLASS || type == T_CLASS || type == T_MODULE) return false;
    const VALUE klass = RBASIC(object)->klass;
    if (hl_row_at(row)->klass == HL_CLASS_INTERNAL) return klass != 0;
    return klass == 0 ||
           !(klass == rb_cString || klass == rb_cArray || klass == rb_cHash || type == T_OBJECT || type == T_STRUCT);
}

/* The row that the object belongs in. It never reads the object's class, which may have been freed. */
uint32_t hl_late_classes_row_of_dying(uint32_t row, VALUE object);

/* The same for a live object, whose class can be read. */
uint32_t hl_late_classes_row_of_live(uint32_t row, VALUE object);

#endif
