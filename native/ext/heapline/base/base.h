/* What every file of the tracker shares. */
#ifndef HL_BASE_BASE_H
#define HL_BASE_BASE_H

#include "base/ruby_compat.h"

/* Stands for a missing index, such as that of a parent, a name or a row. */
#define HL_NONE UINT32_MAX

#define HL_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define HL_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define HL_COLD __attribute__((cold, noinline))
#define HL_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Lets the compiler reach the tracker's globals directly, and not through the GOT. */
#define HL_SHARED extern __attribute__((visibility("hidden")))

/* Bytes that need not end in a zero. */
typedef struct {
    const char *bytes;
    size_t length;
} hl_text;

#define HL_TEXT(literal)                                                                                               \
    { literal, sizeof literal - 1 }

/* A multiplicative hash. Use the high bits of the result, because the low ones are poorly mixed. */
static inline uint64_t hl_mix(uint64_t word) { return word * 0x9e3779b97f4a7c15u; }

#endif
