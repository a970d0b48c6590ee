/* The hash of each line of a file, as docs/format.md lays it out. server/model/source/line-hash.ts makes the same of
 * today's text, and test/conformance holds the two to the same answers. */
#ifndef HL_SOURCES_LINE_HASHES_H
#define HL_SOURCES_LINE_HASHES_H

#include "base/base.h"

/* What follows the last newline counts as a line. */
size_t hl_line_count(const unsigned char *text, size_t size_bytes);

/* `hashes` has room for that many. */
void hl_hash_lines(const unsigned char *text, size_t size_bytes, uint64_t *hashes);

#endif
