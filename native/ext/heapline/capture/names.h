/* The capture's texts: paths, labels and class names, each stored once as the program's own bytes. */
#ifndef HL_CAPTURE_NAMES_H
#define HL_CAPTURE_NAMES_H

#include "base/base.h"

/* A name's number is its offset in the table, in units of 4 bytes. */
typedef struct {
    uint32_t length;
    uint32_t encoding; /* the number of the name that spells the encoding; HL_NONE for ASCII and UTF-8 */
    char bytes[];      /* not terminated */
} hl_name;

bool hl_names_open(void);
void hl_names_close(void);

/* These two return a name's number, adding the name if need be. They return HL_NONE if the table is full, or if
 * `string` is not a String. Safe in a hook. */
uint32_t hl_name_of_string(VALUE string);
uint32_t hl_name_of_text(const char *text);

/* Like hl_name_of_text, but keeps the whole text. The other functions cut a text at 4,096 bytes. */
uint32_t hl_name_of_long_text(const char *bytes, size_t length);

/* The number of a name that is in the table already, or HL_NONE. */
uint32_t hl_name_known(const char *text);

/* The pointer is valid until the next name is added. */
const hl_name *hl_name_at(uint32_t name);

#endif
