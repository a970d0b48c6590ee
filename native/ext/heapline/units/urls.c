#include "units/urls.h"

#include "base/word_map.h"

#define MOST_URLS_OF_UNIT 32
#define DIFFERENT_HASHES 0xffff

/* Has a key for each unit and hash. The key with the hash 0 holds how many URLs the unit has. */
static hl_word_map admitted;

uint32_t hl_url_hash(const hl_text *parts, size_t part_count) {
    uint32_t hash = 0x811c9dc5u; /* FNV-1a */
    for (const hl_text *part = parts; part < parts + part_count; part++) {
        for (size_t i = 0; i < part->length; i++) hash = (hash ^ (unsigned char)part->bytes[i]) * 0x01000193u;
    }
    return hash % DIFFERENT_HASHES + 1;
}

static uint64_t key_of(uint32_t unit, uint32_t hash) { return ((uint64_t)unit + 1) << 32 | hash; }

uint32_t hl_url_admit(uint32_t unit, uint32_t hash) {
    if (hash == 0 || hl_word_map_find(&admitted, key_of(unit, hash))) return hash;
    const uint64_t *known = hl_word_map_find(&admitted, key_of(unit, 0));
    uint64_t count = known ? *known : 0;
    bool is_added = count < MOST_URLS_OF_UNIT && hl_word_map_put(&admitted, key_of(unit, 0), count + 1) &&
                    hl_word_map_put(&admitted, key_of(unit, hash), 0);
    return is_added ? hash : 0;
}

void hl_urls_forget(void) { hl_word_map_clear(&admitted); }
