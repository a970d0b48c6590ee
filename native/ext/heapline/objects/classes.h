/* Numbers the program's classes without keeping them alive or calling them. Classes of one name share a number. */
#ifndef HL_OBJECTS_CLASSES_H
#define HL_OBJECTS_CLASSES_H

#include "capture/table.h"

enum { HL_CLASS_INTERNAL, HL_CLASS_UNKNOWN };

typedef struct {
    uint32_t name;
    uint16_t is_anonymous; /* then `name` is that of the nearest named superclass */
    /* Set if an object of this class held memory outside its slot that could not be sized: the first when the object
     * died, the second when live objects were last measured. */
    bool died_as_slot, lives_as_slot;
    uint64_t live_objects;
} hl_class;

HL_SHARED hl_table hl_classes;

static inline hl_class *hl_class_at(uint32_t number) { return (hl_class *)(void *)hl_classes.records + number; }

bool hl_classes_open(void);
void hl_classes_close(void);

/* The number of `klass`, skipping singleton classes. A `klass` of 0, as a hidden object has, gives HL_CLASS_INTERNAL.
 * Safe in a hook. */
uint32_t hl_class_number(VALUE klass);

/* Records the names of classes that were anonymous when first seen and have been named since. Not for use during a
 * sweep. */
void hl_classes_name_late_ones(void);

/* Whether a remembered address still holds a class. If another tool's hook runs a GC, classes die without an event. */
bool hl_is_still_a_class(VALUE klass);

void hl_classes_forget(VALUE dead_class);
void hl_classes_follow_moves(void);

#endif
