/* A print is a hash of 128 bits over a series of words, such as the frames of a stack. A cache entry stands for one
 * print, which lets the hook know a whole stack by one read of memory. Each lookup compares 96 bits beside those that
 * chose the entry, so the odds of taking one print for another are about one in 10^28. */
#ifndef HL_BASE_PRINT_H
#define HL_BASE_PRINT_H

#include "base/base.h"

typedef struct {
    uint64_t first, second;
} hl_print;

typedef struct {
    uint64_t first;
    uint32_t second, value;
} hl_print_entry;

/* All zeros stand for no print, as in an unused entry. */
static const hl_print HL_EMPTY_PRINT = {0x243f6a8885a308d3u, 0x13198a2e03707344u};

static inline bool hl_print_is_none(hl_print print) { return (print.first | print.second) == 0; }

static inline hl_print hl_print_with(hl_print print, uint64_t word) {
    uint64_t first = hl_mix(print.first ^ word), second = (print.second + word) * 0xd6e8feb86659fd93u;
    return (hl_print){first ^ first >> 32, second ^ second >> 29};
}

/* In a cache of 2^`bits` entries. To empty a cache, start its prints from another word. */
static inline size_t hl_print_place(hl_print print, int bits) { return (size_t)(print.second >> (64 - bits)); }

static inline bool hl_print_is_at(const hl_print_entry *entry, hl_print print) {
    return entry->first == print.first && entry->second == (uint32_t)print.second;
}

static inline hl_print_entry hl_print_entry_of(hl_print print, uint32_t value) {
    return (hl_print_entry){print.first, (uint32_t)print.second, value};
}

#endif
