#include "capture/table.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/own_memory.h"
#include "capture/folder.h"
#include "capture/header.h"

#define FIRST_STEP_BYTES 3900u
#define LARGEST_STEP_BYTES (1u << 20)
#define PAGE_BYTES 4096
/* After a table has failed to grow, only every so many attempts to grow it reach the operating system. */
#define REFUSALS 32

bool hl_tables_have_recovered;
hl_problem hl_table_last_problem;

static size_t bytes_for(const hl_table *table, uint32_t capacity) {
    return HL_TABLE_HEAD_BYTES + (size_t)capacity * table->record_bytes;
}

void hl_table_file_name(const char *table_name, uint32_t volume, char *file_name) {
    if (volume == 0) {
        snprintf(file_name, HL_FILE_NAME_BYTES, "%s", table_name);
    } else {
        snprintf(file_name, HL_FILE_NAME_BYTES, "%s.%u", table_name, volume);
    }
}

/* Checks RLIMIT_FSIZE, because growing a file past it raises SIGXFSZ. */
static bool fits_size_limit(size_t size_bytes) {
    struct rlimit limit;
    errno = EFBIG;
    return getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || size_bytes <= limit.rlim_cur;
}

/* Writes zeros instead of leaving a hole, because touching a hole through a mapping raises SIGBUS on a full disk. */
static bool extend_file(int fd, size_t from, size_t to) {
    static char zeros[64 << 10];
    while (from < to) {
        ssize_t written = pwrite(fd, zeros, to - from < sizeof zeros ? to - from : sizeof zeros, (off_t)from);
        if (written > 0)
            from += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return false;
    }
    return true;
}

static char *map_anew(const hl_table *table, int fd, size_t size_bytes) {
    char *base = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, fd < 0 ? MAP_PRIVATE | MAP_ANON : MAP_SHARED, fd, 0);
    if (base != MAP_FAILED) hl_mark_as_own(base, (size_bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES);
    if (base == MAP_FAILED || !table->records) return base;
    char *old_base = table->records - HL_TABLE_HEAD_BYTES;
    if (fd < 0) memcpy(base, old_base, bytes_for(table, table->capacity));
    munmap(old_base, table->mapped_bytes);
    return base;
}

/* `fd` is -1 for private memory, and for a file that cannot be opened now. */
static bool map_enough(hl_table *table, int fd, size_t size_bytes) {
#ifdef MREMAP_MAYMOVE
    if (size_bytes <= table->mapped_bytes) return true;
    char *base = table->records
                     ? mremap(table->records - HL_TABLE_HEAD_BYTES, table->mapped_bytes, size_bytes, MREMAP_MAYMOVE)
                     : map_anew(table, fd, size_bytes);
#else
    /* Without mremap, a larger mapping needs a descriptor, and faults in each page again. So remap early, while there
     * is a descriptor, and map far past the end of the file. */
    bool can_map = fd >= 0 || !hl_capture_is_on_disk();
    if (size_bytes * (can_map ? 2 : 1) <= table->mapped_bytes) return true;
    size_bytes = size_bytes * 8 + (16u << 20);
    char *base = can_map ? map_anew(table, fd, size_bytes) : MAP_FAILED;
#endif
    if (base == MAP_FAILED) return false;
    table->records = base + HL_TABLE_HEAD_BYTES;
    table->mapped_bytes = size_bytes;
    return true;
}

/* Grows a file when no descriptor is free. truncate leaves a hole, and touching that on a full disk would raise SIGBUS.
 * So getrlimit is used to make the kernel write to each new page first, which fails with an error instead. */
static bool grow_file_by_name(hl_table *table, const char *name, size_t old_bytes, size_t new_bytes) {
    char path[PATH_MAX];
    if (hl_capture_path(path, name) != AT_FDCWD || truncate(path, (off_t)new_bytes) != 0 ||
        !map_enough(table, -1, new_bytes)) {
        return false;
    }
    for (size_t at = (old_bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES; at < new_bytes; at += PAGE_BYTES) {
        struct rlimit *page = (void *)(table->records - HL_TABLE_HEAD_BYTES + at);
        if (getrlimit(RLIMIT_CORE, page) != 0) return false;
        memset(page, 0, sizeof *page);
    }
    return true;
}

/* The file is opened anew each time, because the program may close all descriptors, or count them. */
static bool grow_file(hl_table *table, size_t old_bytes, size_t new_bytes) {
    if (!fits_size_limit(new_bytes)) return false;
    char name[HL_FILE_NAME_BYTES];
    hl_table_file_name(table->name, table->volume, name);
    int fd = hl_capture_open_file(name, O_RDWR | (old_bytes ? 0 : O_CREAT));
    if (fd < 0) {
        return old_bytes && hl_problem_of(errno) == HL_PROBLEM_NO_DESCRIPTORS &&
               grow_file_by_name(table, name, old_bytes, new_bytes);
    }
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
    if (has_grown) {
        table->capacity = (uint32_t)capacity;
    } else if (!table->is_optional) {
        hl_capture_note(hl_table_last_problem = hl_problem_of(errno));
    }
    errno = saved_errno;
    return has_grown;
}

bool hl_table_open(hl_table *table) { return grow(table, 1); }

hl_table hl_table_for_volume(const hl_table *table, uint32_t volume) {
    hl_table other = {0};
    memcpy(&other, table, offsetof(hl_table, volume));
    other.volume = volume;
    return other;
}

void hl_table_close(hl_table *table) {
    if (table->records) munmap(table->records - HL_TABLE_HEAD_BYTES, table->mapped_bytes);
    for (size_t owner = 0; owner < table->owner_capacity; owner++) {
        hl_release(table->owners[owner].slots);
        hl_release(table->owners[owner].records.numbers);
    }
    hl_release(table->owners);
    hl_release(table->spare.numbers);
    hl_release(table->firsts);
    *table = hl_table_for_volume(table, 0);
}

void *hl_table_reserve(hl_table *table, uint32_t count) {
    if (count > table->limit - table->count) {
        if (!table->is_optional) hl_capture_note(HL_PROBLEM_LIMIT);
        return NULL;
    }
    if (table->count + count > table->capacity) {
        if (table->refusals % REFUSALS != 0 || !grow(table, table->count + count)) {
            table->refusals++;
            return NULL;
        }
        hl_tables_have_recovered |= table->refusals > 0;
        table->refusals = 0;
    }
    return hl_table_at(table, table->count);
}

uint32_t hl_table_commit(hl_table *table, uint32_t count) {
    table->count += count;
    __atomic_store_n((uint32_t *)(void *)(table->records - HL_TABLE_HEAD_BYTES), table->count, __ATOMIC_RELEASE);
    return table->count - count;
}
