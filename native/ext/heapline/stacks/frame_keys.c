#include "stacks/frame_keys.h"

#include "base/own_memory.h"
#include "base/word_map.h"

/* The keys of one piece of code form a list, so that only those are dropped when the code is freed. */
typedef struct {
    uint64_t key;
    uint32_t next; /* 0 at the end */
    bool is_eval;  /* of this key and all the next ones */
} key_link;

static hl_word_map frame_of_key, first_link_of_code;

/* Link 0 is never used. Those that are free again form a list too. */
static struct {
    key_link *all;
    size_t capacity;
    uint32_t last, first_free;
} links;

bool hl_frame_keys_recall(uint64_t key, uint32_t *frame) {
    const uint64_t *found = hl_word_map_find(&frame_of_key, key);
    if (found) *frame = (uint32_t)*found;
    return found != NULL;
}

/* 0 when out of memory. */
static uint32_t new_link(void) {
    uint32_t number = links.first_free;
    if (number != 0) {
        links.first_free = links.all[number].next;
        return number;
    }
    return hl_ensure_capacity(&links.all, &links.capacity, (size_t)links.last + 2, sizeof(key_link)) ? ++links.last : 0;
}

bool hl_frame_keys_remember(uint64_t key, VALUE code, bool is_eval, uint32_t frame) {
    const uint64_t *first = hl_word_map_find(&first_link_of_code, code);
    uint32_t next = first ? (uint32_t)*first : 0, number = new_link();
    if (number == 0) return false;
    links.all[number] = (key_link){key, next, is_eval && (next == 0 || links.all[next].is_eval)};
    return hl_word_map_put(&first_link_of_code, code, number) && hl_word_map_put(&frame_of_key, key, frame);
}

hl_code_kind hl_frame_keys_forget(VALUE dead_code) {
    uint64_t first;
    if (!hl_word_map_take(&first_link_of_code, dead_code, &first)) return HL_UNSEEN_CODE;
    key_link *it = &links.all[first];
    for (;; it = &links.all[it->next]) {
        hl_word_map_take(&frame_of_key, it->key, NULL);
        if (it->next == 0) break;
    }
    it->next = links.first_free;
    links.first_free = (uint32_t)first;
    return links.all[first].is_eval ? HL_EVAL_CODE : HL_OTHER_CODE;
}

void hl_frame_keys_forget_all(void) {
    hl_word_map_clear(&frame_of_key);
    hl_word_map_clear(&first_link_of_code);
    hl_release(links.all);
    links.all = NULL;
    links.capacity = links.last = links.first_free = 0;
}
