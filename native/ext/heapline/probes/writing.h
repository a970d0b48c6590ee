/* Turns what a probe reads into text: the name of a unit, or the JSON of an event. */
#ifndef HL_PROBES_WRITING_H
#define HL_PROBES_WRITING_H

#include "probes/reads.h"

typedef struct {
    char *bytes;
    size_t capacity;
    size_t length; /* of the whole text, of which only `capacity` bytes are stored */
} hl_writer;

void hl_write_text(hl_writer *writer, hl_text text);

/* Writes the text as a string of JSON. */
void hl_write_string(hl_writer *writer, hl_text text);

/* Texts and Integers are joined, and anything else is left out. */
void hl_write_joined(hl_writer *writer, hl_read *read, hl_reading *reading);

/* Ends the text with a zero. One that is too long is cut between two characters. */
const char *hl_finish_name(hl_writer *writer);

/* A field that is nil or false is left out. */
void hl_write_json(hl_writer *writer, hl_read *read, hl_reading *reading);

#endif
