#include "malloc/mappings.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A line is "start-end permissions offset device inode path", and only the path can hold a slash. */
static hl_mapping parse(char *line, uintptr_t address, hl_malloc_caller *caller) {
    char *rest;
    uintptr_t start = strtoull(line, &rest, 16);
    if (*rest != '-') return (hl_mapping){0};
    hl_mapping mapping = {start, strtoull(rest + 1, &rest, 16) - start};
    if (!hl_mapping_holds(mapping, address)) return (hl_mapping){0};
    const char *path = strchr(rest, '/');
    if (!caller || !path) return mapping;

    struct stat file;
    caller->file_offset = address - start + strtoull(rest + strlen(" r-xp "), NULL, 16);
    caller->file_bytes = stat(path, &file) == 0 ? (uint64_t)file.st_size : 0;
    size_t length = strlen(path), kept = length < sizeof caller->path ? length : sizeof caller->path - 1;
    memcpy(caller->path, path + length - kept, kept);
    return mapping;
}

hl_mapping hl_mapping_of(uintptr_t address, hl_malloc_caller *caller) {
    /* The buffer is static because the calling thread's stack may be small. */
    static char text[16 << 10];
    hl_mapping found = {0};
    int fd = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
    if (fd < 0) return found;
    for (size_t filled = 0; found.size_bytes == 0;) {
        ssize_t count = read(fd, text + filled, sizeof text - filled);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) break;
        char *line = text, *limit = text + filled + count;
        for (char *end; found.size_bytes == 0 && (end = memchr(line, '\n', (size_t)(limit - line))); line = end + 1) {
            *end = '\0';
            found = parse(line, address, caller);
        }
        memmove(text, line, filled = (size_t)(limit - line));
    }
    close(fd);
    return found;
}
