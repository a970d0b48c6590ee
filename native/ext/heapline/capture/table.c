#include "capture/table.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/own_memory.h"
#include "capture/folder.h"
#include "capture/header.h"

#define FIRST_STEP_BYTES (16u << 10)
#define LARGEST_STEP_BYTES (1u << 20)
/* A new mapping takes a page fault for each page again, so there are few, and they reach past the file's end. */
#define FIRST_MAPPING_BYTES (16u << 20)
#define MAPPING_GROWTH 4

static size_t bytes_for(const hl_table *table, uint32_t capacity) {
    return HL_TABLE_HEAD_BYTES + (size_t)capacity * table->record_bytes;
}

/* Real zeros and not a hole: touching a hole on a full disk raises SIGBUS. */
static bool extend_file(int fd, size_t from, size_t to) {
    static char zeros[64 << 10];
    struct rlimit limit;
    /* Writing past this limit raises SIGXFSZ. */
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY && to > limit.rlim_cur) return false;
    while (from < to) {
        ssize_t written = pwrite(fd, zeros, to - from < sizeof zeros ? to - from : sizeof zeros, (off_t)from);
        if (written > 0)
            from += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return false;
    }
    return true;
}

/* `fd` is -1 for private memory. */
static bool map_enough(hl_table *table, int fd, size_t needed_bytes) {
    if (needed_bytes <= table->mapped_bytes) return true;
    size_t size_bytes = table->records ? needed_bytes * MAPPING_GROWTH : FIRST_MAPPING_BYTES;
    if (size_bytes > bytes_for(table, table->limit)) size_bytes = bytes_for(table, table->limit);
    char *base = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, fd < 0 ? MAP_PRIVATE | MAP_ANON : MAP_SHARED, fd, 0);
    if (base == MAP_FAILED) return false;
    if (table->records) {
        char *old_base = table->records - HL_TABLE_HEAD_BYTES;
        if (fd < 0) memcpy(base, old_base, bytes_for(table, table->capacity));
        munmap(old_base, table->mapped_bytes);
    }
    table->records = base + HL_TABLE_HEAD_BYTES;
    table->mapped_bytes = size_bytes;
    return true;
}

/* No descriptor stays open: the program may close them all, or count them. */
static bool grow_file(hl_table *table, size_t old_bytes, size_t new_bytes) {
    char path[PATH_MAX];
    if (!hl_capture_path(path, table->name)) return false;
    int fd = open(path, O_RDWR | O_CLOEXEC | (old_bytes ? 0 : O_CREAT | O_EXCL), 0600);
    if (fd < 0) return false;
    bool has_grown = extend_file(fd, old_bytes, new_bytes) && map_enough(table, fd, new_bytes);
    close(fd);
    return has_grown;
}

static bool grow(hl_table *table, uint32_t needed) {
    size_t old_bytes = table->records ? bytes_for(table, table->capacity) : 0;
    size_t step_bytes = old_bytes < FIRST_STEP_BYTES ? FIRST_STEP_BYTES : old_bytes;
    if (step_bytes > LARGEST_STEP_BYTES) step_bytes = LARGEST_STEP_BYTES;
    size_t capacity = needed + step_bytes / table->record_bytes;
    if (capacity > table->limit) capacity = table->limit;
    size_t new_bytes = bytes_for(table, (uint32_t)capacity);

    int saved_errno = errno;
    bool has_grown =
        hl_capture_is_on_disk() ? grow_file(table, old_bytes, new_bytes) : map_enough(table, -1, new_bytes);
    if (has_grown) table->capacity = (uint32_t)capacity;
    errno = saved_errno;
    return has_grown;
}

bool hl_table_open(hl_table *table) { return grow(table, 1); }

void hl_table_close(hl_table *table) {
    if (table->records) munmap(table->records - HL_TABLE_HEAD_BYTES, table->mapped_bytes);
    hl_release(table->index);
    *table = (hl_table){
        .name = table->name, .record_bytes = table->record_bytes, .key_bytes = table->key_bytes, .limit = table->limit};
}

void *hl_table_reserve(hl_table *table, uint32_t count) {
    if (count > table->limit - table->count) {
        hl_capture_note(HL_PROBLEM_LIMIT);
        return NULL;
    }
    if (table->count + count > table->capacity && (table->cannot_grow || !grow(table, table->count + count))) {
        table->cannot_grow = true;
        hl_capture_note(HL_PROBLEM_NO_SPACE);
        return NULL;
    }
    return hl_table_at(table, table->count);
}

uint32_t hl_table_commit(hl_table *table, uint32_t count) {
    table->count += count;
    __atomic_store_n((uint32_t *)(void *)(table->records - HL_TABLE_HEAD_BYTES), table->count, __ATOMIC_RELEASE);
    return table->count - count;
}

static uint32_t hash_of(const hl_table *table, const void *key) {
    uint64_t hash = 0;
    for (uint32_t at = 0, word; at < table->key_bytes; at += sizeof word) {
        memcpy(&word, (const char *)key + at, sizeof word);
        hash = hl_mix((hash >> 29 | hash << 35) ^ word);
    }
    return (uint32_t)(hash >> 32);
}

/* The slot that holds `key`, or the free one for it. With NULL, just the free one. */
static hl_index_slot *index_slot(const hl_table *table, uint32_t hash, const void *key) {
    for (uint32_t i = hash;; i++) {
        hl_index_slot *slot = &table->index[i & (table->index_capacity - 1)];
        if (slot->number_plus_one == 0) return slot;
        if (!key || slot->hash != hash) continue;
        if (memcmp(hl_table_at(table, slot->number_plus_one - 1), key, table->key_bytes) == 0) return slot;
    }
}

static bool grow_index(hl_table *table) {
    hl_index_slot *old = table->index;
    uint32_t old_capacity = table->index_capacity, capacity = old_capacity ? old_capacity * 2 : 1024;
    hl_index_slot *index = hl_allocate(capacity * sizeof *index);
    if (!index) return false;
    table->index = index;
    table->index_capacity = capacity;
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old[i].number_plus_one != 0) *index_slot(table, old[i].hash, NULL) = old[i];
    }
    hl_release(old);
    return true;
}

uint32_t hl_table_find(const hl_table *table, const void *key) {
    return table->index ? index_slot(table, hash_of(table, key), key)->number_plus_one - 1 : HL_NONE;
}

uint32_t hl_table_intern(hl_table *table, const void *key, uint32_t limit) {
    if (table->count >= table->index_capacity / 4 * 3 && !grow_index(table)) {
        hl_capture_note(HL_PROBLEM_NO_SPACE);
        return HL_NONE;
    }
    uint32_t hash = hash_of(table, key);
    hl_index_slot *slot = index_slot(table, hash, key);
    if (slot->number_plus_one != 0) return slot->number_plus_one - 1;
    if (table->count >= limit) {
        hl_capture_note(HL_PROBLEM_LIMIT);
        return HL_NONE;
    }
    void *record = hl_table_reserve(table, 1);
    if (!record) return HL_NONE;
    memcpy(record, key, table->key_bytes);
    *slot = (hl_index_slot){hash, table->count + 1};
    return hl_table_commit(table, 1);
}
