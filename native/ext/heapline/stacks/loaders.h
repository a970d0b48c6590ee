/* The frames of libraries that decide whether a stack counts as loading code. known_loaders.c has the list. */
#ifndef HL_STACKS_LOADERS_H
#define HL_STACKS_LOADERS_H

#include "base/base.h"

/* The roles that a frame can have in that decision. */
enum {
    HL_LOADS = 1 << 0,
    HL_LAUNCHES = 1 << 1, /* a file that it `load`s is a program, and not a library */
    HL_IS_LOAD = 1 << 2,
    HL_IS_FILE_BODY = 1 << 3,
    HL_IS_IN_PROGRAM = 1 << 4,
    HL_HOLDS_STATE = 1 << 5, /* it is a folded frame */
};

typedef struct {
    hl_text path;  /* the end of the file's path */
    hl_text label; /* the method's name; empty for all of the file */
    uint8_t role;
} hl_loader;

HL_SHARED const hl_loader hl_loaders[];
HL_SHARED const size_t hl_loader_count;

#endif
