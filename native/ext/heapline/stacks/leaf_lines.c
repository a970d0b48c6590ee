#include "stacks/leaf_lines.h"

#include <string.h>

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

static bool is_harmless(VALUE symbol) {
    char name[64];
    snprintf(name, sizeof name, "%s ", rb_id2name(RB_SYM2ID(symbol)));
    for (size_t i = 0; i < HL_COUNT_OF(HARMLESS_PREFIXES); i++) {
        if (strncmp(name, HARMLESS_PREFIXES[i], strlen(HARMLESS_PREFIXES[i])) == 0) return true;
    }
    return false;
}

/* In the result of `to_a`, each instruction is an Array with one element for each word of its bytecode. */
static VALUE learn_from(RB_BLOCK_CALL_FUNC_ARGLIST(sequence, unused)) {
    (void)argc, (void)argv, (void)blockarg;
    VALUE listing = rb_ary_entry(rb_funcall(sequence, rb_intern("to_a"), 0), -1);
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of((VALUE)DATA_PTR(sequence));
    size_t position = 0;
    for (long i = 0; i < RARRAY_LEN(listing) && position < bytecode->size; i++) {
        VALUE entry = rb_ary_entry(listing, i);
        if (!RB_TYPE_P(entry, T_ARRAY)) continue;
        if (is_harmless(rb_ary_entry(entry, 0))) hl_word_map_put(&harmless, bytecode->instructions[position], 1);
        position += (size_t)RARRAY_LEN(entry);
    }
    return rb_block_call(sequence, rb_intern("each_child"), 0, NULL, learn_from, unused);
}

void hl_leaf_lines_learn(void) {
    if (!HL_HOOK_ADVANCES_PC || harmless.count > 0) return;
    VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    VALUE compiler = rb_path2class("RubyVM::InstructionSequence");
    VALUE sequence = rb_funcall(compiler, rb_intern("compile"), 1, rb_str_new_cstr(SAMPLE));
    ruby_verbose = verbose;
    learn_from(sequence, Qnil, 0, NULL, Qnil);
    RB_GC_GUARD(sequence);
}

bool hl_leaf_lines_may_be_running(const hl_vm_bytecode *bytecode, size_t position) {
    return position < bytecode->size && !hl_word_map_find(&harmless, bytecode->instructions[position]);
}
