#include "units/calls.h"

#include <stddef.h>
#include <string.h>

#include "base/own_memory.h"
#include "capture/attention.h"
#include "capture/header.h"
#include "stacks/stacks.h"
#include "units/events.h"
#include "units/request_names.h"
#include "units/waiting.h"

/* A ticket is a serial number above the call's place in `calls`. */
#define PLACE_BITS 20
#define PLACE_OF(ticket) ((size_t)((ticket) & ((1 << PLACE_BITS) - 1)))

uint32_t hl_calls_open;
hl_call *hl_calls_last_found;

static hl_call **calls;
static size_t call_count, call_capacity, first_free;
static bool counts_queries;

hl_call *hl_call_of(uint64_t ticket) {
    return ticket != 0 && calls[PLACE_OF(ticket)]->ticket == ticket ? calls[PLACE_OF(ticket)] : NULL;
}

static hl_call *free_call(void) {
    while (first_free < call_count && calls[first_free]->ticket != 0) first_free++;
    if (first_free == call_count) {
        if (call_count == 1 << PLACE_BITS ||
            !hl_ensure_capacity(&calls, &call_capacity, call_count + 1, sizeof *calls) ||
            !(calls[call_count] = hl_allocate(sizeof(hl_call)))) {
            hl_capture_note(HL_PROBLEM_NO_MEMORY);
            return NULL;
        }
        call_count++;
    }
    return calls[first_free];
}

hl_call *hl_call_push(const hl_vm_context *fiber, const void *token, uint32_t kind) {
    static uint64_t serial;
    hl_call *call = free_call();
    if (!call) return NULL;
    memset(call, 0, offsetof(hl_call, name) + 1);
    call->ticket = ++serial << PLACE_BITS | first_free;
    call->fiber = fiber;
    call->kind = kind;
    call->unit = HL_NONE;
    hl_call_resume(call, token);
    return call;
}

void hl_call_resume(hl_call *call, const void *token) {
    call->token = token;
    call->parent = hl_fibers_ticket(call->fiber);
    hl_calls_open++;
    hl_fibers_set_ticket(call->fiber, call->ticket);
}

static void set_nest(hl_call *call, uint32_t nest) {
    call->nest = nest;
    call->room = nest == 0 ? 0 : hl_nest_at(nest)->room;
    call->setting = hl_setting_of(nest, call->loaders);
}

static uint32_t parent_nest(const hl_call *call) {
    const hl_call *parent = hl_call_of(call->parent);
    return parent ? parent->nest : 0;
}

static void count_call(hl_call *call) {
    if (call->is_counted || call->is_continued || call->unit == HL_NONE) return;
    call->is_counted = true;
    hl_unit *unit = hl_unit_at(call->unit);
    unit->calls++;
    unit->first_calls += call->is_first;
}

/* Recursion adds no level, so that nests stay few. */
static uint32_t named_nest(hl_call *call, uint32_t parent) {
    if (call->is_named_by_path) {
        char path[HL_UNIT_NAME_BYTES];
        memcpy(path, call->name, sizeof path);
        hl_request_name(path, call->name, sizeof call->name);
        call->is_named_by_path = false;
    }
    if (call->kind == HL_CARRIER || (call->unit = hl_unit_number(call->kind, call->name)) == HL_NONE) return parent;
    hl_unit *unit = hl_unit_at(call->unit);
    call->is_first = !unit->has_run;
    unit->has_run = true;
    unit->counts_queries = counts_queries;
    if (!hl_attention_is_paused()) count_call(call);
    for (uint32_t nest = parent; nest != 0; nest = hl_nest_at(nest)->parent) {
        if (hl_nest_at(nest)->unit == call->unit) return parent;
    }
    return hl_nest_number((hl_nest){parent, call->unit, call->is_first, parent ? hl_nest_at(parent)->room : 0});
}

static hl_call *waiting_around(hl_call *call) {
    while (call && !call->is_waiting) call = hl_call_of(call->parent);
    return call;
}

static void wait_in(hl_call *call, uint32_t room) {
    uint32_t parent = parent_nest(call), nest = hl_nest_number((hl_nest){parent, HL_NONE, false, room});
    call->is_waiting = nest != parent;
    if (!call->is_waiting) hl_waiting_leave(room, parent, parent);
    set_nest(call, call->is_waiting ? nest : named_nest(call, parent));
}

void hl_call_begin(hl_call *call, bool may_wait) {
    const hl_call *parent = hl_call_of(call->parent);
    if (call->kind != HL_CARRIER) {
        call->loaders = hl_stack_loaders(hl_stack_of(call->fiber));
    } else if (parent) {
        call->loaders = parent->loaders;
    }
    /* One call of a nest waits at a time. */
    hl_call *outer = may_wait ? waiting_around(call) : NULL;
    if (outer) hl_call_settle_name(outer);
    uint32_t room = may_wait ? hl_waiting_enter() : 0;
    if (room != 0) {
        wait_in(call, room);
    } else {
        set_nest(call, named_nest(call, parent_nest(call)));
    }
}

void hl_call_settle_name(hl_call *call) {
    if (!call->is_waiting) return;
    call->is_waiting = false;
    uint32_t room = call->room, from = call->nest;
    hl_waiting_leave(room, from, named_nest(call, hl_nest_at(from)->parent));
    for (size_t i = 0; i < call_count; i++) {
        if (calls[i]->ticket != 0 && calls[i]->room == room) set_nest(calls[i], hl_waiting_renest(calls[i]->nest));
    }
}

void hl_call_note_waiting_birth(hl_call *call, VALUE object, bool is_loading) {
    uint32_t room = call->room;
    if (hl_waiting_note_birth(room, object, is_loading)) return;
    for (size_t i = 0; i < call_count; i++) {
        if (calls[i]->ticket != 0 && calls[i]->room == room) hl_call_settle_name(calls[i]);
    }
}

static void record(hl_call *call) {
    if (call->objects > 0) count_call(call);
    if (!call->is_counted) return;
    if (call->is_recorded) hl_unit_count_size(call->unit, call->recorded_objects, -1);
    hl_unit_count_size(call->unit, call->objects, 1);
    call->is_recorded = true;
    hl_unit *unit = hl_unit_at(call->unit);
    unit->counts_queries = counts_queries;
    unit->queries += call->queries - call->recorded_queries;
    if (call->is_first) unit->first_queries += call->queries - call->recorded_queries;
}

void hl_call_pop(hl_call *call) {
    hl_call_settle_name(call);
    record(call);
    hl_call *parent = hl_call_of(call->parent);
    if (parent) {
        parent->objects += call->objects - call->recorded_objects;
        parent->queries += call->queries - call->recorded_queries;
    }
    call->recorded_objects = call->objects;
    call->recorded_queries = call->queries;
    hl_fibers_set_ticket(call->fiber, call->parent);
    if (--hl_calls_open == 0) hl_fibers_forget();
}

void hl_call_discard(hl_call *call) {
    if (PLACE_OF(call->ticket) < first_free) first_free = PLACE_OF(call->ticket);
    call->ticket = 0;
    hl_fibers_last_asked = NULL;
    hl_word_map_clear(&call->events);
}

uint32_t hl_calls_lasting_setting(const hl_vm_context *fiber) {
    const hl_call *call = hl_call_in(fiber);
    if (!call) return 0;
    uint32_t nest = call->nest;
    while (nest != 0 && hl_nest_at(nest)->room != 0) nest = hl_nest_at(nest)->parent;
    return hl_setting_of(nest, call->loaders);
}

void hl_calls_count_queries(void) { counts_queries = true; }

void hl_calls_close_capture(void) {
    hl_waiting_forget();
    hl_events_close();
    hl_units_close();
}

static void start_afresh(hl_call *call) {
    call->objects = call->queries = call->recorded_objects = call->recorded_queries = 0;
    call->is_counted = call->is_recorded = false;
    hl_word_map_clear(&call->events);
}

/* Parents first. A nest of HL_NONE marks a call that is still to be done. */
static void carry_on(hl_call *call) {
    if (!call || call->nest != HL_NONE) return;
    call->nest = 0;
    carry_on(hl_call_of(call->parent));
    start_afresh(call);
    call->is_continued = true;
    if (call->is_waiting) {
        wait_in(call, call->room);
    } else {
        set_nest(call, named_nest(call, parent_nest(call)));
    }
}

void hl_calls_open_capture(void) {
    for (size_t i = 0; i < call_count; i++) calls[i]->nest = HL_NONE;
    for (size_t i = 0; i < call_count; i++) carry_on(hl_call_of(calls[i]->ticket));
}

void hl_calls_reset(void) {
    hl_units_reset();
    hl_events_reset();
    for (size_t i = 0; i < call_count; i++) start_afresh(calls[i]);
}
