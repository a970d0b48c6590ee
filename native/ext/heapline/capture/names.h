/* The capture's texts: paths, labels and class names, each stored once as the program's own bytes. */
#ifndef HL_CAPTURE_NAMES_H
#define HL_CAPTURE_NAMES_H

#include "base/base.h"

/* A name's number is its offset in the table, in units of 4 bytes. */
typedef struct {
    uint32_t length;
    uint32_t encoding; /* the name of the encoding's name; HL_NONE for ASCII and UTF-8 */
    char bytes[];      /* not terminated */
} hl_name;

bool hl_names_open(void);
void hl_names_close(void);

/* Both give HL_NONE when the table is full, and the first also for what is not a String. Safe in a hook. */
uint32_t hl_name_of_string(VALUE string);
uint32_t hl_name_of_text(const char *text);

/* The two above cut a text at 4,096 bytes. This one keeps all of it. */
uint32_t hl_name_of_long_text(const char *bytes, size_t length);

/* HL_NONE unless the text is a name already. */
uint32_t hl_name_known(const char *text);

/* Good until the next name is added. */
const hl_name *hl_name_at(uint32_t name);

#endif
