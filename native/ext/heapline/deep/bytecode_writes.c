#include "deep/bytecode_writes.h"

#include <string.h>

#include "base/instructions.h"

typedef enum {
    SET_INSTANCE_VARIABLE,
    SET_CLASS_VARIABLE,
    SET_GLOBAL,
    SET_PARENT_LOCAL,
    SET_ANY_LOCAL,
    DEFINE_METHOD,
    DEFINE_SINGLETON_METHOD,
    IS_DEFINED,
    BRANCH_IF,
    SEND,
    STORE_AT_LITERAL,
    INSTRUCTION_COUNT
} instruction;

static const char *const NAMES[INSTRUCTION_COUNT] = {
    "setinstancevariable", "setclassvariable", "setglobal", "setlocal_WC_1",          "setlocal",     "definemethod",
    "definesmethod",       "defined",          "branchif",  "opt_send_without_block", "opt_aset_with"};

static const char SAMPLE[] = "a = 1; @a = a; $a ||= 1; a['k'] = 1; a.b; a.c { a = 2; a.c { a = 3 } };"
                             "def m; @@a = 1; end; def a.m; end";

/* A word stays 0 if this Ruby lacks the instruction. */
static VALUE words[INSTRUCTION_COUNT];

static void learn(const char *name, VALUE word) {
    for (int i = 0; i < INSTRUCTION_COUNT; i++) {
        if (strcmp(name, NAMES[i]) == 0) words[i] = word;
    }
}

void hl_bytecode_writes_learn(void) { hl_each_instruction(SAMPLE, learn); }

/* An instruction's word is the address of its code in the interpreter, which no operand equals. So the words can be
 * searched without knowing where each instruction begins. */
static bool is_at(const hl_vm_bytecode *code, size_t position, instruction wanted) {
    return position < code->size && words[wanted] != 0 && code->instructions[position] == words[wanted];
}

static bool is_read(const hl_vm_bytecode *code, ID variable) {
    for (size_t at = 1; at < code->size; at++) {
        if (code->instructions[at] == variable && !is_at(code, at - 1, SET_INSTANCE_VARIABLE)) return true;
    }
    return false;
}

/* `variable ||= value` asks whether the variable is defined, reads it, and branches within three words. */
static bool is_set_lazily(const hl_vm_bytecode *code, ID variable) {
    bool is_asked_for = false;
    for (size_t at = 0; at + 2 < code->size; at++) {
        is_asked_for |= is_at(code, at, IS_DEFINED) && code->instructions[at + 2] == RB_ID2SYM(variable);
        if (!is_asked_for || code->instructions[at] != variable) continue;
        if (is_at(code, at + 1, BRANCH_IF) || is_at(code, at + 2, BRANCH_IF) || is_at(code, at + 3, BRANCH_IF))
            return true;
    }
    return false;
}

/* A call's operand points at its description, which is either packed into a word or a hidden object. */
static ID name_called(VALUE operand) {
    VALUE description = *(const VALUE *)operand;
    return description & 1 ? (ID)((uint64_t)description >> 32) : ((const ID *)description)[2];
}

hl_writes hl_writes_of(VALUE iseq) {
    const hl_vm_bytecode *code = hl_vm_bytecode_of(iseq);
    hl_writes writes = {0};
    for (size_t at = 0; at + 1 < code->size; at++) {
        const VALUE operand = code->instructions[at + 1];
        VALUE scopes = 0;
        if (is_at(code, at, SET_INSTANCE_VARIABLE)) {
            writes.sets_instance_variable = true;
            writes.sets_unread_instance_variable |= !is_read(code, operand);
        } else if (is_at(code, at, SET_CLASS_VARIABLE) || is_at(code, at, SET_GLOBAL)) {
            writes.sets_shared_state |= !is_set_lazily(code, operand);
        } else if (is_at(code, at, DEFINE_METHOD) || is_at(code, at, DEFINE_SINGLETON_METHOD)) {
            writes.sets_shared_state = true;
        } else if (is_at(code, at, SET_PARENT_LOCAL)) {
            scopes = 1;
        } else if (is_at(code, at, SET_ANY_LOCAL)) {
            scopes = code->instructions[at + 2];
        } else if (!HL_TRACES_STRUCT_SETTERS && is_at(code, at, SEND)) {
            writes.may_set_struct_member |= rb_is_attrset_id(name_called(operand));
        }
        if (scopes > writes.outer_scopes) writes.outer_scopes = scopes < UINT8_MAX ? (uint8_t)scopes : UINT8_MAX;
    }
    return writes;
}

ID hl_memo_variable_of(VALUE iseq) {
    const hl_vm_bytecode *code = hl_vm_bytecode_of(iseq);
    ID variable = 0;
    for (size_t at = 0; at + 1 < code->size; at++) {
        if (!is_at(code, at, SET_INSTANCE_VARIABLE)) continue;
        if (variable && code->instructions[at + 1] != variable) return 0;
        variable = code->instructions[at + 1];
    }
    return variable && is_read(code, variable) ? variable : 0;
}

bool hl_is_storing_at_literal(const hl_vm_frame *frame) {
    /* The instruction has two operands, and the program counter is past them. */
    const size_t words_back = 3 + HL_HOOK_ADVANCES_PC;
    if (words[STORE_AT_LITERAL] == 0 || !hl_vm_pc(frame) || !frame->iseq) return false;
    const hl_vm_bytecode *code = hl_vm_bytecode_of(frame->iseq);
    if (!is_at(code, (size_t)(frame->pc - code->instructions) - words_back, STORE_AT_LITERAL)) return false;
    return rb_class_of(frame->sp[-2]) == rb_cHash;
}
