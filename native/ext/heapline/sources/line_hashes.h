/* Hashes each line of a file, as docs/format.md describes. server/model/source/line-hash.ts hashes the current text in
 * the same way, and test/conformance checks that the two agree. */
#ifndef HL_SOURCES_LINE_HASHES_H
#define HL_SOURCES_LINE_HASHES_H

#include "base/base.h"

/* What follows the last newline counts as a line. */
size_t hl_line_count(const unsigned char *text, size_t size_bytes);

/* `hashes` must have space for hl_line_count entries. */
void hl_hash_lines(const unsigned char *text, size_t size_bytes, uint64_t *hashes);

#endif
