#include "deep/effects.h"

#include "base/own_memory.h"
#include "deep/birth_order.h"
#include "deep/value_hash.h"
#include "stacks/stacks.h"

#define MOST_SIGHTINGS 4096
/* Anything larger takes too long to compare, and counts as changed. */
#define LARGEST_COLLECTION 256
#define LARGEST_STRING_BYTES 4096

static void stop_checking_innermost(hl_deep_fiber *fiber) {
    fiber->checked = hl_linked_frame(fiber, fiber->checked)->outer_checked;
    if (!fiber->checked) hl_deep_fiber_forget_sightings(fiber);
}

static bool is_older_than_repeat(const hl_deep_fiber *fiber, uint64_t birth) {
    return fiber->checked && birth < hl_linked_frame(fiber, fiber->checked)->first_birth;
}

void hl_effects_note(hl_deep_fiber *fiber, hl_obstacle obstacle, uint64_t birth) {
    if (!is_older_than_repeat(fiber, birth)) return;
    const uint32_t stack = hl_stack_of(fiber->vm_context);
    while (is_older_than_repeat(fiber, birth)) {
        hl_open_frame *repeat = hl_linked_frame(fiber, fiber->checked);
        repeat->obstacle = obstacle;
        repeat->obstacle_stack = stack;
        stop_checking_innermost(fiber);
    }
}

/* The order of a sum does not matter, and a variable that is nil is as good as none. */
static int add_variable(ID name, VALUE value, st_data_t state) {
    if (!NIL_P(value) && rb_is_instance_id(name)) *(uint64_t *)state += hl_hash_with(hl_mix(name), value);
    return ST_CONTINUE;
}

static int add_entry(VALUE key, VALUE value, VALUE state) {
    *(uint64_t *)state = hl_hash_with(hl_hash_with(*(uint64_t *)state, key), value);
    return ST_CONTINUE;
}

static bool is_small(VALUE object) {
    switch (RB_BUILTIN_TYPE(object)) {
    case T_STRING:
        return RSTRING_LEN(object) <= LARGEST_STRING_BYTES;
    case T_ARRAY:
        return RARRAY_LEN(object) <= LARGEST_COLLECTION;
    case T_HASH:
        return RHASH_SIZE(object) <= LARGEST_COLLECTION;
    default:
        return true;
    }
}

/* A hash of what the object refers to, by address. */
static uint64_t state_of(VALUE object) {
    uint64_t state = 0;
    rb_ivar_foreach(object, add_variable, (st_data_t)&state);
    if (RB_TYPE_P(object, T_STRING)) {
        state += (uint64_t)rb_memhash(RSTRING_PTR(object), RSTRING_LEN(object)) + RB_ENCODING_GET_INLINED(object);
    } else if (RB_TYPE_P(object, T_ARRAY)) {
        for (long i = 0; i < RARRAY_LEN(object); i++) state = hl_hash_with(state, RARRAY_AREF(object, i));
    } else if (RB_TYPE_P(object, T_HASH)) {
        rb_hash_stlike_foreach(object, add_entry, (VALUE)&state);
    }
    return state;
}

static ID unset_memo_of(VALUE object, VALUE iseq) {
    const ID variable = iseq ? hl_memo_variable_of(iseq) : 0;
    return variable && NIL_P(rb_attr_get(object, variable)) ? variable : 0;
}

/* A record that equals an earlier one may yet have to work out a text that it remembers, as in `@slug ||= ...`. Leaving
 * that undone is no loss. */
static bool has_changed(const hl_sighting *sighting) {
    if (!is_small(sighting->object)) return true;
    uint64_t expected = sighting->state;
    const VALUE memo = sighting->unset_memo ? rb_attr_get(sighting->object, sighting->unset_memo) : Qnil;
    if (RB_TYPE_P(memo, T_STRING) && RB_TYPE_P(sighting->object, T_OBJECT))
        add_variable(sighting->unset_memo, memo, (st_data_t)&expected);
    return state_of(sighting->object) != expected;
}

/* `iseq` is the code that may set the object's variables, or 0. */
static void sight(hl_deep_fiber *fiber, VALUE object, uint64_t birth, VALUE iseq) {
    if (!is_older_than_repeat(fiber, birth)) return;
    const uint64_t *found = hl_word_map_find(&fiber->latest_sightings, object);
    const size_t earlier_plus_one = found ? (size_t)*found : 0, count = fiber->sighting_count + 1;
    if (earlier_plus_one > hl_linked_frame(fiber, fiber->checked)->first_sighting) return;
    if (!is_small(object)) {
        hl_effects_note(fiber, HL_CHANGED_OLDER_OBJECT, birth);
    } else if (count > MOST_SIGHTINGS ||
               !hl_ensure_capacity(&fiber->sightings, &fiber->sighting_capacity, count, sizeof(hl_sighting)) ||
               !hl_word_map_put(&fiber->latest_sightings, object, count)) {
        hl_effects_note(fiber, HL_CANNOT_TELL, birth);
    } else {
        fiber->sightings[fiber->sighting_count++] = (hl_sighting){object,
                                                                  birth,
                                                                  state_of(object),
                                                                  earlier_plus_one,
                                                                  unset_memo_of(object, iseq),
                                                                  hl_stack_of(fiber->vm_context)};
    }
}

static bool can_change(VALUE object) { return !RB_SPECIAL_CONST_P(object) && !RB_OBJ_FROZEN(object); }

/* A scope that is still on the VM's stack can be reached only through a block that was passed down. An own call that
 * is given a block is never a repeat, so that scope began within the repeat. */
static void note_outer_variables(hl_deep_fiber *fiber, const VALUE *scope, int count) {
    for (; count > 0 && !(scope[0] & HL_ENV_IS_LOCAL); count--) {
        scope = hl_vm_outer_scope(scope);
        if (scope[0] & HL_ENV_IS_ON_HEAP) hl_effects_note(fiber, HL_CHANGED_OLDER_OBJECT, hl_birth_of(scope[1]));
    }
}

void hl_effects_of_frame(hl_deep_fiber *fiber, const hl_vm_frame *frame, hl_method_facts facts) {
    if (!fiber->checked || fiber->is_in_bookkeeping) return;
    const hl_writes writes = facts.writes;
    if (writes.sets_shared_state) hl_effects_note(fiber, HL_CHANGED_OLDER_OBJECT, 0);
    if (writes.may_set_struct_member && facts.is_own) hl_effects_note(fiber, HL_CANNOT_TELL, 0);
    note_outer_variables(fiber, frame->ep, writes.outer_scopes);
    if (!writes.sets_instance_variable || !can_change(frame->self)) return;
    /* Own code that writes the same value again still means to write it. */
    if (facts.is_own && writes.sets_unread_instance_variable) {
        hl_effects_note(fiber, HL_CHANGED_OLDER_OBJECT, hl_birth_of(frame->self));
    } else {
        sight(fiber, frame->self, hl_birth_of(frame->self), frame->iseq);
    }
}

static void note_change(hl_deep_fiber *fiber, VALUE receiver, const hl_vm_frame *caller) {
    if (!can_change(receiver)) return;
    const uint64_t birth = hl_birth_of(receiver);
    if (!is_older_than_repeat(fiber, birth)) return;
    const enum ruby_value_type type = RB_BUILTIN_TYPE(receiver);
    bool shows_in_state = type == T_OBJECT || type == T_STRING || type == T_ARRAY || type == T_HASH;
    bool is_by_library = caller && caller->iseq && hl_vm_pc(caller) && !hl_facts_of_code(caller->iseq, NULL).is_own;
    if (shows_in_state && is_by_library) {
        sight(fiber, receiver, birth, 0);
    } else {
        hl_effects_note(fiber, HL_CHANGED_OLDER_OBJECT, birth);
    }
}

void hl_effects_of_method(hl_deep_fiber *fiber, hl_conduct conduct, VALUE receiver, const hl_vm_frame *caller) {
    if (!fiber->checked) return;
    if (conduct == HL_STATEMENT) hl_effects_note(fiber, HL_RAN_STATEMENT, 0);
    if (fiber->is_in_bookkeeping) return;
    if (conduct == HL_OUTSIDE) hl_effects_note(fiber, HL_ACTED_OUTSIDE, 0);
    if (conduct == HL_VARIES) hl_effects_note(fiber, HL_READ_WHAT_VARIES, 0);
    if (conduct == HL_NOT_KNOWN) hl_effects_note(fiber, HL_CANNOT_TELL, hl_birth_of(receiver));
    if (conduct == HL_CHANGES_RECEIVER) note_change(fiber, receiver, caller);
}

void hl_effects_begin_repeat(hl_deep_fiber *fiber) {
    hl_open_frame *repeat = &fiber->frames[fiber->frame_count - 1];
    repeat->first_sighting = fiber->sighting_count;
    repeat->outer_checked = fiber->checked;
    fiber->checked = (hl_frame_link)fiber->frame_count;
}

void hl_effects_end_repeat(hl_deep_fiber *fiber) {
    if (fiber->checked != fiber->frame_count) return;
    hl_open_frame *repeat = hl_linked_frame(fiber, fiber->checked);
    for (size_t i = repeat->first_sighting; i < fiber->sighting_count && !repeat->obstacle; i++) {
        const hl_sighting *it = &fiber->sightings[i];
        bool is_first_within_repeat = it->earlier_plus_one <= repeat->first_sighting;
        if (!is_first_within_repeat || it->birth >= repeat->first_birth || !has_changed(it)) continue;
        repeat->obstacle = HL_CHANGED_OLDER_OBJECT;
        repeat->obstacle_stack = it->stack;
    }
    stop_checking_innermost(fiber);
}
