#include "sources/line_hashes.h"

#include <string.h>

#define SKETCH_BITS 20
#define NOT_CODE ((uint64_t)1 << SKETCH_BITS)

typedef const unsigned char *place;

static const unsigned char BYTE_ORDER_MARK[] = {0xef, 0xbb, 0xbf}, REPLACEMENT[] = {0xef, 0xbf, 0xbd};

typedef struct {
    uint32_t exact, run, count;
    uint32_t votes[SKETCH_BITS];
} hashing;

static void add_byte(hashing *state, unsigned char byte) {
    static const uint32_t BITS[SKETCH_BITS] = {1u << 12, 1u << 13, 1u << 14, 1u << 15, 1u << 16, 1u << 17, 1u << 18,
                                               1u << 19, 1u << 20, 1u << 21, 1u << 22, 1u << 23, 1u << 24, 1u << 25,
                                               1u << 26, 1u << 27, 1u << 28, 1u << 29, 1u << 30, 1u << 31};
    state->exact = (state->exact ^ byte) * 0x01000193u;
    state->run = (state->run << 8 | byte) & 0xffffff;
    state->count++;
    uint32_t mixed = state->run * 0x9e3779b1u, hash = (mixed ^ mixed >> 15) * 0x85ebca6bu;
    /* With a table, the compiler makes this a few vector instructions. */
    for (int bit = 0; bit < SKETCH_BITS; bit++) state->votes[bit] += (hash & BITS[bit]) != 0;
}

/* The length of the UTF-8 character at `at`. For an invalid one, `is_whole` is false, and the length is that of the
 * bytes which a decoder would replace by one U+FFFD. */
static size_t character_length(place at, place end, bool *is_whole) {
    size_t wanted = *at < 0xc2 || *at > 0xf4 ? 1 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4, length = 1;
    unsigned char lowest = *at == 0xe0 ? 0xa0 : *at == 0xf0 ? 0x90 : 0x80;
    unsigned char highest = *at == 0xed ? 0x9f : *at == 0xf4 ? 0x8f : 0xbf;
    for (; length < wanted && at + length < end && at[length] >= lowest && at[length] <= highest; length++) {
        lowest = 0x80, highest = 0xbf;
    }
    *is_whole = *at < 0x80 || (wanted > 1 && length == wanted);
    return length;
}

static bool is_space(unsigned char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

static bool is_code(place at, place end) {
    if (end - at < 2) return at < end && *at != '#';
    return memcmp(at, "# ", 2) != 0 && memcmp(at, "//", 2) != 0;
}

static uint64_t hash_line(place start, place end) {
    while (start < end && is_space(*start)) start++;
    while (start < end && is_space(end[-1])) end--;
    hashing state = {.exact = 0x811c9dc5u};
    for (place at = start; at < end;) {
        bool is_whole = true;
        size_t length = *at < 0x80 ? 1 : character_length(at, end, &is_whole);
        for (size_t i = 0; i < (is_whole ? length : sizeof REPLACEMENT); i++) {
            add_byte(&state, is_whole ? at[i] : REPLACEMENT[i]);
        }
        at += length;
    }
    uint64_t sketch = 0;
    for (int bit = 0; bit < SKETCH_BITS; bit++) sketch |= (uint64_t)(state.votes[bit] * 2 > state.count) << bit;
    return (is_code(start, end) ? sketch : NOT_CODE) << 32 | state.exact;
}

size_t hl_line_count(place text, size_t size_bytes) {
    size_t count = 1;
    for (size_t i = 0; i < size_bytes; i++) count += text[i] == '\n';
    return count;
}

void hl_hash_lines(place text, size_t size_bytes, uint64_t *hashes) {
    place end = text + size_bytes;
    if (size_bytes >= sizeof BYTE_ORDER_MARK && memcmp(text, BYTE_ORDER_MARK, sizeof BYTE_ORDER_MARK) == 0) {
        text += sizeof BYTE_ORDER_MARK;
    }
    for (place newline; (newline = memchr(text, '\n', (size_t)(end - text))); text = newline + 1) {
        *hashes++ = hash_line(text, newline);
    }
    *hashes = hash_line(text, end);
}
