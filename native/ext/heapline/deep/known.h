/* What is known of libraries' methods and classes. server/model/frameworks/ declares and explains it, and known.c is
 * generated from that. */
#ifndef HL_DEEP_KNOWN_H
#define HL_DEEP_KNOWN_H

#include "probes/probe.h"

typedef enum {
    HL_NOT_KNOWN,
    HL_HARMLESS,
    HL_CHANGES_RECEIVER,
    HL_BOOKKEEPING,
    HL_OUTSIDE,
    HL_VARIES,
    HL_STATEMENT,
} hl_conduct;

typedef struct {
    hl_text owner;     /* if it ends in "::", it stands for every module within that one */
    const char *names; /* each between two spaces; NULL for all of the owner's methods that are written in C */
    hl_conduct conduct;
    hl_read *when;
    hl_read *columns, *rows;
} hl_known_method;

typedef struct {
    hl_text name;
    hl_read *key, *contents;
} hl_known_class;

HL_SHARED const hl_known_method hl_known_methods[];
HL_SHARED const hl_known_class hl_known_classes[];
HL_SHARED const size_t hl_known_method_count, hl_known_class_count;

#endif
