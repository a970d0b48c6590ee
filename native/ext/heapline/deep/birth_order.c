#include "deep/birth_order.h"

#include "capture/header.h"

#define BY_ADDRESS ((uint64_t)1 << 63)

uint64_t hl_next_birth = 1;
static hl_word_map births;

void hl_birth_order_add(VALUE object) {
    if (!hl_word_map_put(&births, object, hl_next_birth++)) hl_capture_note(HL_PROBLEM_NO_MEMORY);
}

void hl_birth_order_remove(VALUE object) { hl_word_map_take(&births, object, NULL); }

void hl_birth_order_forget(void) { hl_word_map_clear(&births); }

uint64_t hl_birth_of(VALUE object) {
    const uint64_t *birth = hl_word_map_find(&births, object);
    return birth ? *birth : 0;
}

uint64_t hl_identity_of(VALUE object) {
    uint64_t birth = hl_birth_of(object);
    return birth != 0 ? birth : object | BY_ADDRESS;
}
