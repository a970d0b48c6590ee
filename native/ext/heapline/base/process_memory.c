#include "base/process_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __APPLE__
#include <mach/mach.h>
#endif

/* Version 1 of control groups spells "no limit" as a number just below 2^63. */
#define NO_LIMIT_FROM (UINT64_C(1) << 60)
#define PATH_SIZE 4096

/* Avoids stdio, whose buffers would show up in a malloc profile. */
static bool read_text(const char *path, char *text, size_t size) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return false;
    ssize_t length = read(fd, text, size - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

hl_resident hl_resident_now(void) {
    int saved_errno = errno;
    hl_resident resident = {0};
#ifdef __APPLE__
    struct mach_task_basic_info info;
    mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
    if (task_info(mach_task_self(), MACH_TASK_BASIC_INFO, (task_info_t)&info, &count) == KERN_SUCCESS) {
        resident = (hl_resident){info.resident_size, info.resident_size};
    }
#else
    /* The file starts with three numbers of pages: mapped, resident, and resident but backed by a file. */
    char text[128], *rest = read_text("/proc/self/statm", text, sizeof text) ? strchr(text, ' ') : NULL;
    if (rest) {
        const uint64_t page_bytes = (uint64_t)sysconf(_SC_PAGESIZE), pages = strtoull(rest, &rest, 10);
        resident = (hl_resident){pages * page_bytes, (pages - strtoull(rest, NULL, 10)) * page_bytes};
    }
#endif
    errno = saved_errno;
    return resident;
}

uint64_t hl_most_resident_bytes(void) {
#ifdef __APPLE__
    struct mach_task_basic_info info;
    mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
    kern_return_t result = task_info(mach_task_self(), MACH_TASK_BASIC_INFO, (task_info_t)&info, &count);
    return result == KERN_SUCCESS ? info.resident_size_max : 0;
#else
    /* Not getrusage, whose figure is inherited through exec. */
    char text[2048];
    const char *line = read_text("/proc/self/status", text, sizeof text) ? strstr(text, "\nVmHWM:") : NULL;
    return line ? strtoull(line + strlen("\nVmHWM:"), NULL, 10) * 1024 : 0;
#endif
}

size_t hl_absent_bytes(const void *start, size_t size_bytes) {
    const uintptr_t page_bytes = (uintptr_t)sysconf(_SC_PAGESIZE), mask = page_bytes - 1;
    const uintptr_t end = ((uintptr_t)start + size_bytes) & ~mask;
    unsigned char is_resident[1024];
    size_t absent_pages = 0;
    for (uintptr_t at = ((uintptr_t)start + mask) & ~mask; at < end; at += sizeof is_resident * page_bytes) {
        size_t pages = (end - at) / page_bytes < sizeof is_resident ? (end - at) / page_bytes : sizeof is_resident;
        if (mincore((void *)at, pages * page_bytes, (void *)is_resident) != 0) break;
        for (size_t page = 0; page < pages; page++) absent_pages += !(is_resident[page] & 1);
    }
    return absent_pages * page_bytes;
}

/* A group's limit also applies to the groups below it, so this checks `group` and each of its ancestors. In a container
 * the group's own path may not be mounted, but the top one is. */
static uint64_t tightest_limit(const char *root, const char *mount, char *group, const char *file, uint64_t limit) {
    for (;;) {
        char path[PATH_SIZE], text[32];
        int length = snprintf(path, sizeof path, "%s%s%s/%s", root, mount, group, file);
        uint64_t found = length < PATH_SIZE && read_text(path, text, sizeof text) ? strtoull(text, NULL, 10) : 0;
        if (found > 0 && found < limit) limit = found;
        char *slash = strrchr(group, '/');
        if (!slash) return limit;
        *slash = '\0';
    }
}

uint64_t hl_memory_limit_bytes(const char *root) {
    char path[PATH_SIZE], groups[PATH_SIZE], *rest;
    snprintf(path, sizeof path, "%s/proc/self/cgroup", root);
    if (!read_text(path, groups, sizeof groups)) return 0;

    uint64_t limit = NO_LIMIT_FROM;
    /* Each line is `id:controllers:path`, with no controllers in version 2. */
    for (char *line = strtok_r(groups, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *controllers = strchr(line, ':');
        char *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group) continue;
        *group++ = '\0';
        if (!*controllers) {
            limit = tightest_limit(root, "/sys/fs/cgroup", group, "memory.max", limit);
        } else if (strstr(controllers, "memory")) {
            limit = tightest_limit(root, "/sys/fs/cgroup/memory", group, "memory.limit_in_bytes", limit);
        }
    }
    return limit < NO_LIMIT_FROM ? limit : 0;
}

bool hl_address_is_mapped(uintptr_t address) {
    int saved_errno = errno;
    bool is_mapped = msync((void *)(address & ~((uintptr_t)sysconf(_SC_PAGESIZE) - 1)), 1, MS_ASYNC) == 0;
    errno = saved_errno;
    return is_mapped;
}
