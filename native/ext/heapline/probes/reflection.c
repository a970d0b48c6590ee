#include "probes/reflection.h"

#include <string.h>

static VALUE instance_method, is_defined, is_private, proc_location, method_location, bytecode_class;

static VALUE keep_method(VALUE owner, const char *name) {
    VALUE method = rb_funcall(owner, rb_intern("instance_method"), 1, RB_ID2SYM(rb_intern(name)));
    rb_gc_register_mark_object(method);
    return method;
}

void hl_reflection_prepare(void) {
    instance_method = keep_method(rb_cModule, "instance_method");
    is_defined = keep_method(rb_cModule, "method_defined?");
    is_private = keep_method(rb_cModule, "private_method_defined?");
    proc_location = keep_method(rb_cProc, "source_location");
    method_location = keep_method(rb_cMethod, "source_location");
    rb_gc_register_mark_object(bytecode_class = rb_path2class("RubyVM::InstructionSequence"));
}

VALUE hl_superclass_of(VALUE klass) {
    VALUE above = RB_TYPE_P(klass, T_CLASS) ? rb_class_get_superclass(klass) : Qfalse;
    above = RTEST(above) ? rb_class_real(above) : Qfalse;
    return RTEST(above) ? above : Qnil;
}

ID hl_id_of(VALUE name) {
    /* rb_check_id raises for any other String. */
    bool is_valid_text = RB_TYPE_P(name, T_STRING) && rb_enc_asciicompat(rb_enc_get(name)) &&
                         rb_enc_str_coderange(name) != RUBY_ENC_CODERANGE_BROKEN;
    return is_valid_text || RB_SYMBOL_P(name) ? rb_check_id(&name) : 0;
}

ID hl_id_of_literal(hl_text name) { return rb_check_id_cstr(name.bytes, (long)name.length, rb_usascii_encoding()); }

static VALUE ask(VALUE method, VALUE module, ID name) {
    return rb_funcall(method, rb_intern("bind_call"), 2, module, RB_ID2SYM(name));
}

/* Avoids rb_method_boundp, which caches a miss. For a module, Ruby does not clear that when the method is defined. */
VALUE hl_instance_method(VALUE module, ID name) {
    if (!name || !hl_is_module(module)) return Qnil;
    bool exists = RTEST(ask(is_defined, module, name)) || RTEST(ask(is_private, module, name));
    return exists ? ask(instance_method, module, name) : Qnil;
}

VALUE hl_method_owner(VALUE method) { return rb_funcall(method, rb_intern("owner"), 0); }

VALUE hl_bytecode_of(VALUE code) { return rb_funcall(bytecode_class, rb_intern("of"), 1, code); }

VALUE hl_source_location(VALUE code) {
    if (RTEST(rb_obj_is_proc(code))) return rb_funcall(proc_location, rb_intern("bind_call"), 1, code);
    if (RTEST(rb_obj_is_kind_of(code, rb_cMethod))) return rb_funcall(method_location, rb_intern("bind_call"), 1, code);
    return RTEST(rb_obj_is_kind_of(code, rb_cUnboundMethod)) ? rb_funcall(code, rb_intern("source_location"), 0) : Qnil;
}

bool hl_holds_for_class_tree(VALUE klass, bool (*test)(VALUE klass, const void *data), const void *data) {
    if (!RB_TYPE_P(klass, T_CLASS) || !test(klass, data)) return false;
    VALUE subclasses = rb_class_subclasses(klass);
    for (long i = 0; i < RARRAY_LEN(subclasses); i++) {
        if (!hl_holds_for_class_tree(RARRAY_AREF(subclasses, i), test, data)) return false;
    }
    RB_GC_GUARD(subclasses);
    return true;
}

VALUE hl_loaded_module(hl_text name) {
    VALUE module = rb_cObject;
    for (const char *part = name.bytes, *end = name.bytes + name.length; part < end;) {
        const char *colon = memchr(part, ':', (size_t)(end - part)), *part_end = colon ? colon : end;
        ID id = hl_id_of_literal((hl_text){part, (size_t)(part_end - part)});
        if (!id) return Qfalse;
        if (!NIL_P(rb_autoload_p(module, id))) return Qnil;
        if (!rb_const_defined_at(module, id) || !hl_is_module(module = rb_const_get_at(module, id))) return Qfalse;
        part = colon ? colon + 2 : end;
    }
    return module;
}
