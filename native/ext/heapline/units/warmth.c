#include "units/warmth.h"

#include "base/word_map.h"
#include "sources/versions.h"

/* For each kind of call that has ended well: the id of the newest call at the time. Later calls are warm. */
static hl_word_map warm_after;
static uint32_t reloads_seen;

bool hl_warmth_note_end(const hl_call_group *group, uint64_t call_id, uint64_t newest_id) {
    if (reloads_seen != hl_code_changes.reloads) hl_warmth_forget();
    reloads_seen = hl_code_changes.reloads;
    /* The low bit is set because 0 cannot be a key. */
    uint64_t key = hl_mix(hl_mix((uint64_t)group->unit << 32 | group->format) ^ group->status) | 1;
    const uint64_t *last_cold_id = hl_word_map_find(&warm_after, key);
    if (last_cold_id) return call_id <= *last_cold_id;
    if (group->outcome == HL_SUCCEEDED) hl_word_map_put(&warm_after, key, newest_id);
    return true;
}

void hl_warmth_forget(void) { hl_word_map_clear(&warm_after); }
