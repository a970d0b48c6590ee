#include "units/fibers.h"

#include "base/word_map.h"
#include "capture/attention.h"
#include "capture/header.h"

#define THREAD_WORDS_TO_SEARCH 16
/* Smaller maps are kept for the next call. */
#define MOST_IDLE_ENTRIES 64

const hl_vm_context *hl_fibers_last_asked;
VALUE hl_fiber_class;

static hl_word_map ticket_of_fiber, ticket_of_heir;
static int context_word = -1;

static const hl_vm_context *const *thread_words(void) { return RTYPEDDATA_DATA(rb_thread_current()); }

void hl_fibers_learn(const rb_trace_arg_t *arg) {
    for (int i = 0; context_word < 0 && i < THREAD_WORDS_TO_SEARCH; i++) {
        if (thread_words()[i] == ((const hl_vm_trace_arg *)arg)->context) context_word = i;
    }
}

const hl_vm_context *hl_fibers_current(void) { return context_word < 0 ? NULL : thread_words()[context_word]; }

uint64_t hl_fibers_ticket(const hl_vm_context *fiber) {
    const uint64_t *ticket = hl_word_map_find(&ticket_of_fiber, (uintptr_t)fiber);
    return ticket ? *ticket : 0;
}

static void assign(const hl_vm_context *fiber, uint64_t ticket) {
    hl_fibers_last_asked = NULL;
    if (ticket == 0) {
        hl_word_map_take(&ticket_of_fiber, (uintptr_t)fiber, NULL);
    } else if (!hl_word_map_put(&ticket_of_fiber, (uintptr_t)fiber, ticket)) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
    }
}

/* A new fiber may have the address of a dead one, whose ticket it must not get. */
static void on_start_or_switch(VALUE data, rb_trace_arg_t *public_arg) {
    (void)data;
    if (hl_attention & HL_IS_CLOSED) return;
    const hl_vm_trace_arg *arg = (const hl_vm_trace_arg *)public_arg;
    bool is_thread = arg->event == RUBY_EVENT_THREAD_BEGIN;
    VALUE frame;
    int line;
    bool has_frames =
        HL_KNOWN_LAYOUT ? arg->top < hl_vm_dummy_frame(arg->context) : rb_profile_frames(0, 1, &frame, &line) > 0;
    if (has_frames && !is_thread) return;
    uint64_t ticket = 0;
    hl_word_map_take(&ticket_of_heir, is_thread ? rb_thread_current() : rb_fiber_current(), &ticket);
    assign(arg->context, ticket);
}

void hl_fibers_set_ticket(const hl_vm_context *fiber, uint64_t ticket) {
    static bool is_watching;
    if (!is_watching) {
        is_watching = true;
        rb_add_event_hook2((rb_event_hook_func_t)(void (*)(void))on_start_or_switch,
                           RUBY_EVENT_FIBER_SWITCH | RUBY_EVENT_THREAD_BEGIN, Qnil,
                           RUBY_EVENT_HOOK_FLAG_SAFE | RUBY_EVENT_HOOK_FLAG_RAW_ARG);
    }
    assign(fiber, ticket);
}

void hl_fibers_bequeath(VALUE heir, uint64_t ticket) {
    if (!hl_word_map_put(&ticket_of_heir, heir, ticket)) hl_capture_note(HL_PROBLEM_NO_MEMORY);
}

void hl_fibers_forget(void) {
    if (ticket_of_fiber.count > MOST_IDLE_ENTRIES) hl_word_map_clear(&ticket_of_fiber);
    if (ticket_of_heir.count > MOST_IDLE_ENTRIES) hl_word_map_clear(&ticket_of_heir);
}
