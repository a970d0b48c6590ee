#include "sources/compiled.h"

#include <limits.h>
#include <string.h>

#include "base/own_memory.h"
#include "base/process_memory.h"
#include "base/word_map.h"
#include "capture/capture.h"
#include "sources/versions.h"

/* A value in `states` is either a version, or this bit with an index into `newborn`. */
#define IS_NEWBORN ((uint64_t)1 << 32)
/* The list is emptied at this length, because bytecode that never appears in a frame would make it grow for ever. */
#define MOST_NEWBORN (1 << 18)

static hl_word_map states;
/* The bytecode that has no version yet, in order of birth. An entry is alive only if `states` still points at its
 * index. */
static VALUE *newborn;
static size_t newborn_count, newborn_capacity;
static uint64_t started_ms;

void hl_compiled_start(void) {
    hl_compiled_forget_all();
    started_ms = hl_wall_clock_ms();
}

/* Gives a version to the entries of `newborn` from `first` on, and removes them from the list. If `version` is HL_NONE,
 * they are forgotten. */
static void assign_version(size_t first, uint32_t version) {
    while (newborn_count > first) {
        VALUE iseq = newborn[--newborn_count];
        uint64_t *state = hl_word_map_find(&states, iseq);
        if (!state || *state != (IS_NEWBORN | newborn_count)) continue;
        *state = version;
        if (version == HL_NONE) hl_word_map_take(&states, iseq, NULL);
    }
}

void hl_compiled_note_birth(VALUE iseq) {
    if (newborn_count == MOST_NEWBORN) assign_version(0, HL_NONE);
    if (hl_ensure_capacity(&newborn, &newborn_capacity, newborn_count + 1, sizeof *newborn) &&
        hl_word_map_put(&states, iseq, IS_NEWBORN | newborn_count)) {
        newborn[newborn_count++] = iseq;
    }
}

void hl_compiled_note_death(VALUE code) { hl_word_map_take(&states, code, NULL); }

void hl_compiled_follow_moves(void) {
    hl_word_map moved = {0};
    for (size_t i = 0; i < states.capacity; i++) {
        VALUE iseq = (VALUE)states.entries[i].key;
        uint64_t state = states.entries[i].value;
        /* In a GC that another profiler starts, bytecode dies without an event, and its page may have been unmapped. */
        if (iseq == 0 || !hl_address_is_mapped(iseq)) continue;
        if (RB_BUILTIN_TYPE(iseq) == T_MOVED) iseq = rb_gc_location(iseq);
        if (hl_word_map_put(&moved, iseq, state) && (state & IS_NEWBORN)) newborn[(uint32_t)state] = iseq;
    }
    hl_word_map_clear(&states);
    states = moved;
}

void hl_compiled_forget_all(void) {
    hl_word_map_clear(&states);
    newborn_count = 0;
}

static bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

bool hl_is_installed(const char *path) {
    for (const char *at = path; (at = strstr(at, "/gems/")); at++) {
        for (const char *name = at + strlen("/gems/"); *name && *name != '/'; name++) {
            if (name[0] == '-' && is_digit(name[1]) && strchr(name, '/')) return true;
        }
    }
    const char *library = strstr(path, "/lib/ruby/");
    return (library && is_digit(library[strlen("/lib/ruby/")])) || strstr(path, "/bundler/gems/") ||
           strstr(path, "/ruby/vendor_ruby/") || strstr(path, "/ruby/site_ruby/");
}

uint32_t hl_compiled_source(VALUE code, const hl_name *name, bool is_eval, bool *is_unsure) {
    /* The buffer is static because the machine stack may be nearly full. */
    static char path[PATH_MAX];
    size_t length = name->length < sizeof path ? name->length : 0;
    memcpy(path, name->bytes, length);
    path[length] = '\0';
    bool is_wanted = length > 0 && path[0] != '(' && path[0] != '<' && !hl_is_installed(path);

    const uint64_t *state = code ? hl_word_map_find(&states, code) : NULL;
    uint32_t version = state ? (uint32_t)*state : HL_NONE;
    if (state && (*state & IS_NEWBORN)) {
        size_t first = version;
        assign_version(first, version = is_wanted ? hl_version_compiled(path, is_eval, started_ms) : HL_NONE);
    } else if (is_wanted && (version == HL_NONE || !hl_version_is_of(version, path))) {
        bool is_original = true;
        version = hl_version_on_disk(path, started_ms, &is_original);
        *is_unsure = !is_original;
        if (code && version != HL_NONE && is_original) hl_word_map_put(&states, code, version);
    }
    return is_wanted && version != HL_NONE ? hl_version_source(version) : HL_NONE;
}
