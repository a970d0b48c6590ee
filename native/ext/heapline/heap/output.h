/* Buffered JSON text. It allocates nothing and never raises, so it can be used from inside a mark function. */
#ifndef HL_HEAP_OUTPUT_H
#define HL_HEAP_OUTPUT_H

#include <string.h>

#include "base/base.h"

typedef struct hl_output hl_output;

/* Opens a temporary file beside `path`, which is relative to the descriptor `base`. On failure, this function and
 * hl_output_close set errno. */
hl_output *hl_output_open(int base, const char *path);
/* Frees `out`. With `keep`, and if every write worked, the file takes its real name and the result is true. */
bool hl_output_close(hl_output *out, bool keep);

void hl_output_bytes(hl_output *out, const char *bytes, size_t length);
/* Writes text escaped for a JSON string, without the quotes. */
void hl_output_escaped(hl_output *out, const char *bytes, size_t length);
void hl_output_number(hl_output *out, uint64_t number);
/* In quotes, such as "0x7f3a5c0012f8". */
void hl_output_hex(hl_output *out, uint64_t number);

static inline void hl_output_text(hl_output *out, const char *text) { hl_output_bytes(out, text, strlen(text)); }

static inline void hl_output_string(hl_output *out, VALUE string) {
    hl_output_escaped(out, RSTRING_PTR(string), (size_t)RSTRING_LEN(string));
}

#endif
