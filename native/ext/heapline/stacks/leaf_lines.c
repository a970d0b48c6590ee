#include "stacks/leaf_lines.h"

#include <string.h>

#include "base/instructions.h"
#include "base/word_map.h"

static const char *const HARMLESS_PREFIXES[] = {
    "adjuststack",
    "branch",
    "concatstrings",
    "dup ",
    "getconstant",
    "getglobal",
    "getinstancevariable",
    "getlocal",
    "invoke",
    "jump",
    "leave",
    "newhash",
    "nop",
    "opt_getconstant_path",
    "pop",
    "putnil",
    "putobject",
    "putself",
    "putspecialobject",
    "send",
    "setglobal",
    "setlocal",
    "setinstancevariable",
    "setn",
    "throw",
    "topn",
    "opt_getinlinecache",
    "opt_send_without_block",
};

/* This code is compiled but never run. It contains each of the instructions above. */
static const char SAMPLE[] = "a = @a; @a = $;; $; = a; b = {a => A::B}; a.b = 2; a[0] ||= 1; a&.b { b };"
                             "c = a ? nil : \"#{a}#{b}\"; d(c) unless b; alias e f; d(0, 1) while a;"
                             "1.times { a = b; 1.times { a = b }; break }; def m; yield; super; rescue; end";

static hl_word_map harmless;

static void note_if_harmless(const char *name, VALUE word) {
    char spaced[64];
    snprintf(spaced, sizeof spaced, "%s ", name);
    for (size_t i = 0; i < HL_COUNT_OF(HARMLESS_PREFIXES); i++) {
        if (strncmp(spaced, HARMLESS_PREFIXES[i], strlen(HARMLESS_PREFIXES[i])) == 0)
            hl_word_map_put(&harmless, word, 1);
    }
}

void hl_leaf_lines_learn(void) {
    if (HL_HOOK_ADVANCES_PC) hl_each_instruction(SAMPLE, note_if_harmless);
}

bool hl_leaf_lines_may_be_running(const hl_vm_bytecode *bytecode, size_t position) {
    return position < bytecode->size && !hl_word_map_find(&harmless, bytecode->instructions[position]);
}
