#include "objects/sites.h"

#include "base/word_map.h"
#include "stacks/own_stacks.h"
#include "stacks/phase.h"

/* When this many sites exist, all are forgotten and the table starts again. Ten pages of a large app have 150,000. */
#define SITE_BITS 18
#define MOST_SITES (1 << SITE_BITS)
#define BUCKET_BITS 16
#define WAYS 4
#define NO_CONTEXT UINT32_MAX

typedef struct {
    uint32_t site : SITE_BITS;
    uint32_t check : 32 - SITE_BITS; /* more bits of the hash, so that most mismatches need not read the site */
} bucket_entry;

/* The part of a site that is read only when its context changes. */
typedef struct {
    uint32_t stack, class_number, tag, loaders;
} site_key;

static site_key keys[MOST_SITES];
hl_site hl_sites[MOST_SITES];
hl_site *hl_last_site = hl_sites;

static uint32_t site_count = 1;
/* A hash table of sites, with the newest first in each bucket. An entry may be left over from forgotten sites. */
static bucket_entry buckets[1 << BUCKET_BITS][WAYS];
/* The number of each class that a site has, by its address. */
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

static bucket_entry *bucket_of(uint64_t site_hash) { return buckets[site_hash >> (64 - BUCKET_BITS)]; }
static uint32_t check_of(uint64_t site_hash) { return (uint32_t)site_hash >> SITE_BITS; }

hl_fiber_context hl_sites_new_context(uint32_t path, uint32_t loaders) {
    static uint32_t last_id;
    if (path == 0 && loaders == 0) return (hl_fiber_context){0};
    if (++last_id == NO_CONTEXT) {
        hl_sites_forget_all();
        last_id = 1;
    }
    return (hl_fiber_context){path, loaders, last_id};
}

void hl_sites_enter_context(hl_site *site, const hl_fiber_context *context) {
    const site_key *key = &keys[site - hl_sites];
    uint32_t row_context = hl_context_of(context->path, key->loaders > context->loaders);
    site->row.value = hl_rows_number(key->stack, key->class_number, key->tag, row_context);
    /* Do not cache the overflow row, because the table may have space again next time. */
    site->context_id = site->row.value == HL_ROW_OVERFLOW ? NO_CONTEXT : context->id;
}

static __attribute__((noinline)) hl_site *add_site(hl_stack_hash tagged_hash, VALUE klass, uint32_t stack, uint32_t tag,
                                                   uint64_t site_hash) {
    if (hl_is_own_stack(stack)) return NULL;
    if (site_count == MOST_SITES) hl_sites_forget_all();
    /* Cache the site only if its class could be put in named_classes, through which the class's death drops it.
     * Otherwise the site is used once, and the next one overwrites it. */
    const uint64_t *known = klass ? hl_word_map_find(&named_classes, klass) : NULL;
    uint32_t class_number = known ? (uint32_t)*known : hl_class_number(klass);
    bool is_kept = !klass || known || hl_word_map_put(&named_classes, klass, class_number);
    hl_site *site = &hl_sites[site_count];
    *site = (hl_site){.klass = klass, .context_id = NO_CONTEXT};
    keys[site_count] = (site_key){stack, class_number, tag, hl_stack_loaders(stack)};
    if (!is_kept) return site;
    site->row = hl_stack_hash_entry_of(tagged_hash, HL_ROW_OVERFLOW);
    bucket_entry *bucket = bucket_of(site_hash);
    for (int way = WAYS - 1; way > 0; way--) bucket[way] = bucket[way - 1];
    bucket[0] = (bucket_entry){site_count, check_of(site_hash)};
    hl_last_site->next = site_count++;
    return site;
}

hl_site *hl_sites_find(const rb_trace_arg_t *arg, hl_stack_hash stack_hash, VALUE klass, uint32_t tag) {
    hl_stack_hash tagged_hash =
        tag == 0 ? stack_hash : hl_stack_hash_with(stack_hash, (uint64_t)tag << 32 | HL_NOT_A_KEY);
    uint64_t site_hash = tagged_hash.second + hl_mix(klass);
    for (const bucket_entry *bucket = bucket_of(site_hash), *it = bucket; it < bucket + WAYS; it++) {
        if (it->check != check_of(site_hash) || it->site >= site_count) continue;
        if (hl_site_is(&hl_sites[it->site], tagged_hash, klass)) return &hl_sites[hl_last_site->next = it->site];
    }
    return add_site(tagged_hash, klass, hl_stack_of_hash(arg, stack_hash), tag, site_hash);
}
