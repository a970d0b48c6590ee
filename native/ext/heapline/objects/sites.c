#include "objects/sites.h"

#include "base/word_map.h"
#include "stacks/own_stacks.h"
#include "stacks/phase.h"

/* When they are used up, all are forgotten. */
#define MOST_SITES (1 << 16)
#define BUCKET_BITS 14
#define WAYS 4
/* No frame has a key with both of these bits, so a tag cannot pass for one more frame. */
#define TAG_MARK (HL_KEY_ADVANCED_PC | HL_KEY_NO_PC)

typedef struct {
    uint16_t site;
    uint16_t check; /* more of the hash, which spares a look at the site */
} guess;

hl_site hl_sites[MOST_SITES];
hl_site *hl_last_site = hl_sites;

static uint32_t site_count = 1;
/* The newest first. An entry may be left over from forgotten sites. */
static guess buckets[1 << BUCKET_BITS][WAYS];
static hl_word_map named_classes;

void hl_sites_forget_all(void) {
    site_count = 1;
    hl_last_site = hl_sites;
    hl_sites[0].next = 0;
    hl_word_map_clear(&named_classes);
}

void hl_sites_forget_class(VALUE klass) {
    if (hl_word_map_find(&named_classes, klass)) hl_sites_forget_all();
}

static guess *bucket_of(uint64_t hash) { return buckets[hash >> (64 - BUCKET_BITS)]; }
static uint16_t check_of(uint64_t hash) { return (uint16_t)(hash >> 32); }

/* For a site that is not kept. */
static hl_site *just_once(hl_site site) {
    static hl_site passing;
    passing = site;
    return &passing;
}

static __attribute__((noinline)) hl_site *add_site(hl_site site, uint32_t stack, uint32_t tag, uint64_t hash) {
    if (hl_is_own_stack(stack)) return just_once(site);
    if (site_count == MOST_SITES) hl_sites_forget_all();
    site.row.value = hl_rows_number(stack, hl_class_number(site.klass), tag, hl_context_at(stack, site.setting));
    bool would_see_class_die = !site.klass || hl_word_map_put(&named_classes, site.klass, 1);
    if (!would_see_class_die || site.row.value == HL_ROW_OVERFLOW) return just_once(site);
    guess *bucket = bucket_of(hash);
    for (int way = WAYS - 1; way > 0; way--) bucket[way] = bucket[way - 1];
    bucket[0] = (guess){(uint16_t)site_count, check_of(hash)};
    hl_last_site->next = site_count;
    hl_sites[site_count] = site;
    return &hl_sites[site_count++];
}

hl_site *hl_sites_find(const rb_trace_arg_t *arg, hl_print stack_print, VALUE klass, uint32_t tag, uint32_t setting) {
    hl_print print = tag == 0 ? stack_print : hl_print_with(stack_print, (uint64_t)tag << 32 | TAG_MARK);
    uint64_t hash = print.second + hl_mix(klass + setting);
    for (const guess *bucket = bucket_of(hash), *it = bucket; it < bucket + WAYS; it++) {
        if (it->check != check_of(hash) || it->site >= site_count) continue;
        if (hl_site_is(&hl_sites[it->site], print, klass, setting)) return &hl_sites[hl_last_site->next = it->site];
    }
    hl_site site = {.row = hl_print_entry_of(print, HL_NONE), .klass = klass, .setting = setting};
    return add_site(site, hl_stack_of_print(arg, stack_print), tag, hash);
}
