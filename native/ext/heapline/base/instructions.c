#include "base/instructions.h"

#include "base/vm_frames.h"

/* In the result of `to_a`, each instruction is an Array with one element for each word of its bytecode. */
static VALUE visit_sequence(RB_BLOCK_CALL_FUNC_ARGLIST(sequence, visitor_address)) {
    (void)argc, (void)argv, (void)blockarg;
    hl_instruction_visitor *visit = *(hl_instruction_visitor **)visitor_address;
    VALUE listing = rb_ary_entry(rb_funcall(sequence, rb_intern("to_a"), 0), -1);
    const hl_vm_bytecode *bytecode = hl_vm_bytecode_of(hl_vm_iseq_of_sequence(sequence));
    size_t position = 0;
    for (long i = 0; i < RARRAY_LEN(listing) && position < bytecode->size; i++) {
        VALUE entry = rb_ary_entry(listing, i);
        if (!RB_TYPE_P(entry, T_ARRAY)) continue;
        visit(rb_id2name(RB_SYM2ID(rb_ary_entry(entry, 0))), bytecode->instructions[position]);
        position += (size_t)RARRAY_LEN(entry);
    }
    return rb_block_call(sequence, rb_intern("each_child"), 0, NULL, visit_sequence, visitor_address);
}

void hl_each_instruction(const char *sample, hl_instruction_visitor *visit) {
    VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    VALUE compiler = rb_path2class("RubyVM::InstructionSequence");
    VALUE sequence = rb_funcall(compiler, rb_intern("compile"), 1, rb_str_new_cstr(sample));
    ruby_verbose = verbose;
    visit_sequence(sequence, (VALUE)&visit, 0, NULL, Qnil);
    RB_GC_GUARD(sequence);
}
