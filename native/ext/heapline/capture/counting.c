#include "capture/counting.h"

#include "base/word_map.h"
#include "capture/gc_log.h"

uint32_t hl_counting_flags = HL_IS_CLOSED;
uint32_t hl_pause_changes;
static uint32_t (*tag_source)(void);
static hl_word_map own_work_threads;

static void set_flag(uint32_t flag, bool is_on) {
    hl_counting_flags = is_on ? hl_counting_flags | flag : hl_counting_flags & ~flag;
}

void hl_counting_set_paused(bool paused) {
    hl_pause_changes += paused != hl_counting_is_paused();
    set_flag(HL_IS_PAUSED, paused);
    hl_gc_log_set_recording(!paused);
}

bool hl_counting_is_paused(void) { return hl_counting_flags & HL_IS_PAUSED; }

void hl_counting_set_tag_source(uint32_t (*source)(void)) {
    tag_source = source;
    set_flag(HL_IS_TAGGED, source != NULL);
}

uint32_t hl_counting_tag(void) { return tag_source ? tag_source() : 0; }

bool hl_counting_is_own_work(void) {
    return (hl_counting_flags & HL_IN_OWN_WORK) && hl_word_map_find(&own_work_threads, rb_thread_current());
}

static VALUE end_own_work(VALUE thread) {
    hl_word_map_take(&own_work_threads, thread, NULL);
    set_flag(HL_IN_OWN_WORK, own_work_threads.count > 0);
    return Qnil;
}

VALUE hl_uncounted(VALUE (*work)(VALUE), VALUE argument) {
    if (hl_counting_is_own_work()) return work(argument);
    /* The GC does not move an object that the C stack points at, so the thread's address can be the key. */
    VALUE thread = rb_thread_current();
    hl_word_map_put(&own_work_threads, thread, 1);
    hl_counting_flags |= HL_IN_OWN_WORK;
    VALUE result = rb_ensure(work, argument, end_own_work, thread);
    RB_GC_GUARD(thread);
    return result;
}

bool hl_counting_is_on(void) {
    if (HL_LIKELY(hl_counting_flags == 0)) return true;
    if (hl_counting_flags & (HL_IS_CLOSED | HL_IS_FORKED | HL_IS_PAUSED | HL_IN_REQUIRE | HL_IS_SETTLED) ||
        hl_counting_is_own_work())
        return false;
    return hl_counting_tag() != HL_NONE;
}
