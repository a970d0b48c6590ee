#include "capture/names.h"

#include <string.h>

#include "base/word_map.h"
#include "capture/table.h"

#define UNIT_BYTES 4
#define LIMIT_BYTES (256u << 20)
#define LONGEST_NAME_BYTES 4096

static hl_table table = {.name = "names", .record_bytes = UNIT_BYTES, .limit = LIMIT_BYTES / UNIT_BYTES};
static hl_word_map by_hash;

bool hl_names_open(void) { return hl_table_open(&table); }

void hl_names_close(void) {
    hl_table_close(&table);
    hl_word_map_clear(&by_hash);
}

const hl_name *hl_name_at(uint32_t name) { return hl_table_at(&table, name); }

/* Each new frame asks for its file's path again, so this runs often while code loads. */
static uint64_t hash_of(const char *bytes, size_t length) {
    uint64_t hash = length, word = 0;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = hl_mix(hash ^ word);
        hash ^= hash >> 32;
    }
    memcpy(&word, bytes, length);
    hash = hl_mix(hash ^ word);
    return hash ^ hash >> 32;
}

static uint32_t intern(const char *bytes, size_t length, uint32_t encoding, bool may_add) {
    /* The key is odd because 0 cannot be a key. After a collision, the next odd key is tried. */
    uint64_t key = hash_of(bytes, length) | 1;
    for (const uint64_t *found; (found = hl_word_map_find(&by_hash, key)); key += 2) {
        const hl_name *name = hl_name_at((uint32_t)*found);
        if (name->length == length && name->encoding == encoding && memcmp(name->bytes, bytes, length) == 0) {
            return (uint32_t)*found;
        }
    }
    if (!may_add) return HL_NONE;
    uint32_t units = (uint32_t)((sizeof(hl_name) + length + UNIT_BYTES - 1) / UNIT_BYTES);
    hl_name *name = hl_table_reserve(&table, units);
    if (!name || !hl_word_map_put(&by_hash, key, table.count)) return HL_NONE;
    name->length = (uint32_t)length;
    name->encoding = encoding;
    memcpy(name->bytes, bytes, length);
    return hl_table_commit(&table, units);
}

uint32_t hl_name_of_text(const char *text) { return intern(text, strnlen(text, LONGEST_NAME_BYTES), HL_NONE, true); }

uint32_t hl_name_known(const char *text) { return intern(text, strnlen(text, LONGEST_NAME_BYTES), HL_NONE, false); }

uint32_t hl_name_of_long_text(const char *bytes, size_t length) { return intern(bytes, length, HL_NONE, true); }

static bool is_ascii(const char *bytes, size_t length) {
    while (length > 0 && (unsigned char)bytes[length - 1] < 0x80) length--;
    return length == 0;
}

uint32_t hl_name_of_string(VALUE string) {
    if (!RB_TYPE_P(string, T_STRING)) return HL_NONE;
    const char *bytes = RSTRING_PTR(string);
    size_t length = (size_t)RSTRING_LEN(string);
    if (length > LONGEST_NAME_BYTES) length = LONGEST_NAME_BYTES;
    bool is_utf8 = RB_ENC_CODERANGE(string) == RUBY_ENC_CODERANGE_7BIT ||
                   rb_enc_get_index(string) == rb_utf8_encindex() || is_ascii(bytes, length);
    return intern(bytes, length, is_utf8 ? HL_NONE : hl_name_of_text(rb_enc_name(rb_enc_get(string))), true);
}
