#include "probes/writing.h"

#include <stdio.h>
#include <string.h>

#include "probes/reflection.h"

#define WRITE(writer, literal) hl_write_text(writer, (hl_text)HL_TEXT(literal))

void hl_write_text(hl_writer *writer, hl_text text) {
    size_t space = writer->length < writer->capacity ? writer->capacity - writer->length : 0;
    if (space > 0 && text.length > 0) {
        memcpy(writer->bytes + writer->length, text.bytes, text.length < space ? text.length : space);
    }
    writer->length += text.length;
}

static void write_list(hl_writer *writer, hl_read *read, hl_reading *reading) {
    VALUE list = hl_evaluate(read->operands[0], reading).object;
    int written = 0;
    for (long i = 0; RB_TYPE_P(list, T_ARRAY) && i < RARRAY_LEN(list) && written <= read->number; i++) {
        reading->item = RARRAY_AREF(list, i);
        const hl_text text = hl_evaluate(read->operands[1], reading).text;
        if (!text.bytes) continue;
        if (written++ > 0) WRITE(writer, ", ");
        hl_write_text(writer, written > read->number ? (hl_text)HL_TEXT("...") : text);
    }
}

void hl_write_joined(hl_writer *writer, hl_read *read, hl_reading *reading) {
    if (read->step == HL_JOIN) {
        for (size_t i = 0; i < read->operand_count; i++) hl_write_joined(writer, read->operands[i], reading);
    } else if (read->step == HL_LIST_OF) {
        write_list(writer, read, reading);
    } else if (read->step == HL_CHOOSE) {
        hl_read *chosen = read->operands[hl_holds(read->operands[0], reading) ? 1 : 2];
        if (chosen) hl_write_joined(writer, chosen, reading);
    } else {
        hl_value value = hl_evaluate(read, reading);
        char digits[24];
        if (RB_FIXNUM_P(value.object)) {
            value.text = (hl_text){digits, (size_t)snprintf(digits, sizeof digits, "%ld", RB_FIX2LONG(value.object))};
        }
        hl_write_text(writer, value.text);
    }
}

static bool continues_character(char byte) { return (byte & 0xc0) == 0x80; }

const char *hl_finish_name(hl_writer *writer) {
    size_t length = writer->length;
    if (length >= writer->capacity) {
        for (length = writer->capacity - 1; length > 0 && continues_character(writer->bytes[length]);) length--;
    }
    writer->bytes[length] = '\0';
    return writer->bytes;
}

void hl_write_string(hl_writer *writer, hl_text text) {
    WRITE(writer, "\"");
    size_t start = 0;
    for (size_t at = 0; at < text.length; at++) {
        unsigned char byte = (unsigned char)text.bytes[at];
        if (byte >= ' ' && byte != '"' && byte != '\\') continue;
        char escape[8];
        hl_write_text(writer, (hl_text){text.bytes + start, at - start});
        hl_write_text(writer, (hl_text){escape, (size_t)snprintf(escape, sizeof escape, "\\u%04x", byte)});
        start = at + 1;
    }
    hl_write_text(writer, (hl_text){text.bytes + start, text.length - start});
    WRITE(writer, "\"");
}

static void write_comma_unless_first(hl_writer *writer, size_t start) {
    if (writer->length > start) WRITE(writer, ",");
}

static int add_pair(VALUE key, VALUE value, VALUE pairs) {
    rb_ary_push(rb_ary_push(pairs, key), value);
    return ST_CONTINUE;
}

/* Copies the Hash's entries first. Another thread may run during a test, and Ruby would raise in that thread if it
 * added a key to a Hash that is being iterated. */
static void write_keys(hl_writer *writer, hl_read *read, hl_reading *reading) {
    VALUE hash = hl_evaluate(read->operands[0], reading).object, pairs = rb_ary_new();
    if (RB_TYPE_P(hash, T_HASH)) rb_hash_stlike_foreach(hash, add_pair, pairs);
    const size_t start = writer->length;
    for (long i = 0; i < RARRAY_LEN(pairs); i += 2) {
        reading->item = RARRAY_AREF(pairs, i);
        reading->item_value = RARRAY_AREF(pairs, i + 1);
        if (!hl_value_of(reading->item).text.bytes || !hl_holds(read->operands[1], reading)) continue;
        write_comma_unless_first(writer, start);
        hl_write_string(writer, hl_value_of(reading->item).text);
    }
    RB_GC_GUARD(pairs);
}

static void write_lineage(hl_writer *writer, VALUE klass) {
    const size_t start = writer->length;
    for (; RB_TYPE_P(klass, T_CLASS) && klass != rb_cObject; klass = hl_superclass_of(klass)) {
        hl_text name = hl_value_of(rb_mod_name(klass)).text;
        if (!name.bytes) continue;
        write_comma_unless_first(writer, start);
        hl_write_string(writer, name);
    }
}

static void write_field(hl_writer *writer, const hl_read *field, hl_reading *reading, size_t start) {
    hl_read *read = field->operands[0];
    bool is_list = read->step == HL_KEYS_WHERE || read->step == HL_LINEAGE;
    hl_value value = is_list ? hl_value_of(Qtrue) : hl_evaluate(read, reading);
    if (!value.text.bytes && value.object != Qtrue) return;
    write_comma_unless_first(writer, start);
    hl_write_string(writer, field->text);
    WRITE(writer, ":");
    if (is_list) {
        WRITE(writer, "[");
        if (read->step == HL_KEYS_WHERE) write_keys(writer, read, reading);
        if (read->step == HL_LINEAGE) write_lineage(writer, hl_evaluate(read->operands[0], reading).object);
        WRITE(writer, "]");
    } else if (value.text.bytes) {
        hl_write_string(writer, value.text);
    } else {
        WRITE(writer, "true");
    }
}

void hl_write_json(hl_writer *writer, hl_read *read, hl_reading *reading) {
    WRITE(writer, "{");
    const size_t start = writer->length;
    for (size_t i = 0; i < read->operand_count; i++) write_field(writer, read->operands[i], reading, start);
    WRITE(writer, "}");
}
