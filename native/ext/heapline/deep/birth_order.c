#include "deep/birth_order.h"

#include "base/own_memory.h"
#include "base/word_map.h"
#include "capture/header.h"

#define BY_ADDRESS ((uint64_t)1 << 63)
/* Ruby fills and sweeps its heap a page at a time, so the numbers are kept in arrays by address. No slot is smaller
 * than 32 bytes. */
#define RANGE_BITS 14
#define SLOT_BITS 5
#define SLOTS_IN_RANGE (1 << (RANGE_BITS - SLOT_BITS))

uint64_t hl_next_birth = 1;
static hl_word_map ranges;

static uint64_t *numbers_around(VALUE object) {
    const uint64_t *found = hl_word_map_find(&ranges, object >> RANGE_BITS);
    return found ? (uint64_t *)(uintptr_t)*found : NULL;
}

static size_t index_of(VALUE object) { return (object >> SLOT_BITS) % SLOTS_IN_RANGE; }

static HL_COLD uint64_t *add_range(VALUE object) {
    uint64_t *numbers = hl_allocate(SLOTS_IN_RANGE * sizeof *numbers);
    if (numbers && hl_word_map_put(&ranges, object >> RANGE_BITS, (uintptr_t)numbers)) return numbers;
    hl_release(numbers);
    hl_capture_note(HL_PROBLEM_NO_MEMORY);
    return NULL;
}

void hl_birth_order_add(VALUE object) {
    uint64_t *numbers = numbers_around(object);
    if (numbers || (numbers = add_range(object))) numbers[index_of(object)] = hl_next_birth++;
}

void hl_birth_order_remove(VALUE object) {
    uint64_t *numbers = numbers_around(object);
    if (numbers) numbers[index_of(object)] = 0;
}

void hl_birth_order_forget(void) {
    for (size_t i = 0; i < ranges.capacity; i++) {
        if (ranges.entries[i].key != 0) hl_release((void *)(uintptr_t)ranges.entries[i].value);
    }
    hl_word_map_clear(&ranges);
}

uint64_t hl_birth_of(VALUE object) {
    const uint64_t *numbers = RB_SPECIAL_CONST_P(object) ? NULL : numbers_around(object);
    return numbers ? numbers[index_of(object)] : 0;
}

uint64_t hl_identity_of(VALUE object) {
    uint64_t birth = hl_birth_of(object);
    return birth != 0 ? birth : object | BY_ADDRESS;
}
