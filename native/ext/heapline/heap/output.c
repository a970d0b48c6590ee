#include "heap/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

struct hl_output {
    const char *path;
    char temporary_path[PATH_MAX];
    int base, fd, error;
    /* How much more RLIMIT_FSIZE allows. A write past it would end the program with SIGXFSZ. */
    uint64_t bytes_left;
    size_t used;
    char buffer[1 << 18];
};

static const char HEX_DIGITS[] = "0123456789abcdef";

hl_output *hl_output_open(int base, const char *path) {
    hl_output *out = calloc(1, sizeof *out);
    if (!out) return NULL;
    int length = snprintf(out->temporary_path, sizeof out->temporary_path, "%s.part", path);
    bool fits = length > 0 && (size_t)length < sizeof out->temporary_path;
    out->fd =
        fits ? openat(base, out->temporary_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600) : -1;
    if (out->fd < 0) {
        free(out);
        return NULL;
    }
    struct rlimit limit;
    bool limited = getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    out->bytes_left = limited ? (uint64_t)limit.rlim_cur : UINT64_MAX;
    out->base = base;
    out->path = path;
    return out;
}

static void flush(hl_output *out) {
    if (out->used > out->bytes_left) out->error = EFBIG;
    for (size_t done = 0; done < out->used && !out->error;) {
        ssize_t written = write(out->fd, out->buffer + done, out->used - done);
        if (written > 0) {
            done += (size_t)written;
            out->bytes_left -= (uint64_t)written;
        } else if (written == 0 || errno != EINTR) {
            out->error = written == 0 ? ENOSPC : errno;
        }
    }
    out->used = 0;
}

bool hl_output_close(hl_output *out, bool keep) {
    flush(out);
    bool closed = close(out->fd) == 0;
    bool kept = keep && closed && !out->error && renameat(out->base, out->temporary_path, out->base, out->path) == 0;
    int error = out->error ? out->error : keep ? errno : ENOMEM;
    if (!kept) unlinkat(out->base, out->temporary_path, 0);
    free(out);
    errno = error;
    return kept;
}

void hl_output_bytes(hl_output *out, const char *bytes, size_t length) {
    while (length > 0) {
        if (out->used == sizeof out->buffer) flush(out);
        size_t space = sizeof out->buffer - out->used;
        size_t part = length < space ? length : space;
        memcpy(out->buffer + out->used, bytes, part);
        out->used += part;
        bytes += part;
        length -= part;
    }
}

void hl_output_escaped(hl_output *out, const char *bytes, size_t length) {
    size_t start = 0;
    for (size_t at = 0; at < length; at++) {
        unsigned char byte = (unsigned char)bytes[at];
        if (byte >= 0x20 && byte != '"' && byte != '\\') continue;
        const char escape[] = {'\\', 'u', '0', '0', HEX_DIGITS[byte >> 4], HEX_DIGITS[byte & 15]};
        hl_output_bytes(out, bytes + start, at - start);
        hl_output_bytes(out, escape, sizeof escape);
        start = at + 1;
    }
    if (start < length) hl_output_bytes(out, bytes + start, length - start);
}

void hl_output_number(hl_output *out, uint64_t number) {
    char text[20];
    size_t start = sizeof text;
    do text[--start] = (char)('0' + number % 10);
    while (number /= 10);
    hl_output_bytes(out, text + start, sizeof text - start);
}

void hl_output_hex(hl_output *out, uint64_t number) {
    char text[20];
    size_t start = sizeof text;
    text[--start] = '"';
    do text[--start] = HEX_DIGITS[number & 15];
    while (number >>= 4);
    text[--start] = 'x';
    text[--start] = '0';
    text[--start] = '"';
    hl_output_bytes(out, text + start, sizeof text - start);
}
