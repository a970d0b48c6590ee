#include "memory/regions.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/own_memory.h"

/* glibc reserves this much for each part of a thread's arena, at an address that is a multiple of it. */
#define ARENA_BYTES ((uintptr_t)64 << 20)
#define LARGEST_GUARD_BYTES (64 << 10)

typedef struct {
    uintptr_t start, end;
    bool is_inaccessible, is_executable, is_file, is_heap, is_main_stack, is_marked_own;
    uint64_t resident_bytes, private_bytes, anonymous_bytes;
} mapping;

#ifdef __linux__
/* The linker defines these around this library's zeroed data. */
extern char __bss_start[] __attribute__((visibility("hidden"))), _end[] __attribute__((visibility("hidden")));
#endif

void hl_regions_prepare(void) {
#ifdef __linux__
    hl_mark_as_own(__bss_start, (size_t)(_end - __bss_start));
#endif
}

/* A line such as `7f1c2000-7f1c4000 rw-p 00000000 08:01 1234   /path`. The fifth field is 0 unless it maps a file. */
static mapping parse_heading(char *line) {
    mapping it = {.start = strtoull(line, &line, 16)};
    it.end = strtoull(line + 1, &line, 16);
    it.is_inaccessible = strncmp(line, " ---", 4) == 0;
    it.is_executable = strnlen(line, 4) == 4 && line[3] == 'x';
    for (int field = 0; field < 3 && line; field++) line = strchr(line + 1, ' ');
    if (!line) return it;
    it.is_file = strtoull(line, &line, 10) != 0;
    line += strspn(line, " ");
    it.is_heap = strcmp(line, "[heap]") == 0;
    it.is_main_stack = strcmp(line, "[stack]") == 0;
    return it;
}

/* A thread's or a fiber's stack lies just above a small guard. */
static bool is_stack(const mapping *it, const mapping *below) {
    bool is_guard = below->is_inaccessible && !below->is_file && below->end - below->start <= LARGEST_GUARD_BYTES;
    return it->is_main_stack || (is_guard && below->end == it->start && it->start % ARENA_BYTES != 0);
}

/* An arena is followed by the inaccessible rest of its reservation, unless it is full. */
static bool is_arena(const mapping *it, const mapping *above) {
    if (it->is_heap) return true;
    bool has_rest = above->is_inaccessible && above->start == it->end && above->end % ARENA_BYTES == 0;
    return it->start % ARENA_BYTES == 0 && (has_rest || it->end % ARENA_BYTES == 0);
}

static uint64_t *sum_for(hl_regions *regions, const mapping *below, const mapping *it, const mapping *above) {
    if (it->is_marked_own) return &regions->tracker_bytes;
    if (it->is_file) return &regions->file_bytes;
    if (it->is_executable) return &regions->jit_code_bytes;
    if (is_arena(it, above)) return &regions->arena_bytes;
    return is_stack(it, below) ? &regions->stack_bytes : &regions->other_bytes;
}

typedef struct {
    hl_regions *regions;
    mapping below, middle, newest;
} reading;

/* A mapping is sorted by both of its neighbours, so that happens one step late. */
static void advance(reading *state, mapping next) {
    const mapping *it = &state->middle;
    hl_regions *regions = state->regions;
    uint64_t *sum = sum_for(regions, &state->below, it, &state->newest);
    *sum += it->resident_bytes;
    if (sum == &regions->arena_bytes && !it->is_heap) regions->thread_arena_bytes += it->resident_bytes;
    regions->resident_bytes += it->resident_bytes;
    regions->private_bytes += it->private_bytes;
    regions->anonymous_bytes += it->anonymous_bytes;
    if (it->is_marked_own) {
        regions->tracker_private_bytes += it->private_bytes;
        regions->tracker_anonymous_bytes += it->anonymous_bytes;
    }
    *state = (reading){regions, state->middle, state->newest, next};
}

static void read_field(const char *line, const char *name, uint64_t *size_bytes) {
    if (strncmp(line, name, strlen(name)) == 0) *size_bytes = strtoull(line + strlen(name), NULL, 10) * 1024;
}

static void read_line(reading *state, char *line) {
    if (line[0] < 'A' || line[0] > 'Z') {
        advance(state, parse_heading(line));
    } else if (line[0] == 'V') {
        state->newest.is_marked_own = strstr(line, " dd") != NULL;
    } else {
        read_field(line, "Rss:", &state->newest.resident_bytes);
        read_field(line, "Private_Dirty:", &state->newest.private_bytes);
        read_field(line, "Anonymous:", &state->newest.anonymous_bytes);
    }
}

bool hl_regions_read(hl_regions *regions) {
    static char text[32 << 10];
    *regions = (hl_regions){0};
    int fd = open("/proc/self/smaps", O_RDONLY | O_CLOEXEC);
    if (fd < 0) return false;
    reading state = {.regions = regions};
    ssize_t got;
    for (size_t length = 0; (got = read(fd, text + length, sizeof text - length)) > 0 || (got < 0 && errno == EINTR);) {
        char *line = text, *const end = text + length + (got > 0 ? got : 0);
        for (char *line_end; (line_end = memchr(line, '\n', (size_t)(end - line))); line = line_end + 1) {
            *line_end = '\0';
            read_line(&state, line);
        }
        memmove(text, line, length = (size_t)(end - line));
    }
    close(fd);
    advance(&state, (mapping){0});
    advance(&state, (mapping){0});
    return got == 0 && regions->resident_bytes > 0;
}
