/* Preloaded into every process of a test, this makes Linux behave as macOS does in three ways. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>
#include <sys/syscall.h>

extern char **environ;

static bool is_named(const char *name) { return strcmp(program_invocation_short_name, name) == 0; }

/* The system's own programs start without the dynamic loader's variables. */
__attribute__((constructor)) static void drop_loader_variables(void) {
    if (!is_named("env") && !is_named("sh") && !is_named("bash") && !is_named("zsh")) return;
    char **kept = environ;
    for (char **entry = environ; *entry; entry++)
        if (strncmp(*entry, "DYLD_", 5) != 0 && strncmp(*entry, "LD_LIBRARY_PATH=", 16) != 0) *kept++ = *entry;
    *kept = NULL;
}

/*
 * A folder answers to any letter case and Unicode form, and only realpath(3) and getcwd(3) give the disk's. A test
 * makes each other spelling as a symlink under a folder named "volume", and this hides from Node.js that it is one.
 */
long syscall(long number, ...) {
    long args[6];
    va_list list;
    va_start(list, number);
    for (int i = 0; i < 6; i++) args[i] = va_arg(list, long);
    va_end(list);
    if (number == SYS_statx && args[1] && strstr((const char *)args[1], "/volume/")) args[2] &= ~AT_SYMLINK_NOFOLLOW;
    long (*next)(long, ...) = dlsym(RTLD_NEXT, "syscall");
    return next(number, args[0], args[1], args[2], args[3], args[4], args[5]);
}

/* Ruby composes the accented letters of a real path (ospath_new in its file.c). This does so for "é" alone. */
char *realpath(const char *path, char *buffer) {
    char *(*next)(const char *, char *) = dlvsym(RTLD_NEXT, "realpath", "GLIBC_2.3");
    if (!next) next = dlsym(RTLD_NEXT, "realpath");
    char *real = next(path, buffer);
    char *accent = real && strncmp(program_invocation_short_name, "ruby", 4) == 0 ? strstr(real, "e\xCC\x81") : NULL;
    if (accent) {
        memcpy(accent, "\xC3\xA9", 2);
        memmove(accent + 2, accent + 3, strlen(accent + 3) + 1);
    }
    return real;
}
