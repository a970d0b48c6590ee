#include "sources/versions.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/own_memory.h"
#include "base/word_map.h"
#include "sources/line_hashes.h"

#define LARGEST_FILE_BYTES (16 << 20)
/* The most line hashes to keep, since a program may write and load files without end. Later files get no version. */
#define MOST_WORDS (4u << 20)

#ifdef __APPLE__
#define st_ctim st_ctimespec
#endif

typedef struct {
    uint64_t path_hash, text_hash;
    uint64_t changed_ns; /* the file's ctime when it was last seen to hold this text */
    uint32_t first_word, line_count;
    uint32_t source;  /* HL_NONE until this capture has a copy */
    bool was_loaded;  /* Ruby loaded this text as a file, and not through an eval */
    bool is_new_edit; /* it follows another text of its file, and has not run yet */
} version;

hl_code_history hl_code_changes;

hl_table hl_sources = {.name = "sources", .record_bytes = sizeof(uint64_t), .limit = 2 * MOST_WORDS};

static version *versions;
static uint64_t *words;
static size_t version_count, version_capacity, word_count, word_capacity;
static hl_word_map latest_of_path;

bool hl_sources_open(void) { return hl_table_open(&hl_sources); }

void hl_sources_close(void) {
    hl_table_close(&hl_sources);
    for (size_t i = 0; i < version_count; i++) versions[i].source = HL_NONE;
}

static uint64_t hash_of(const void *bytes, size_t size_bytes) {
    return (uint64_t)rb_memhash(bytes, (long)size_bytes) | 1;
}

static uint64_t hash_of_path(const char *path) { return hash_of(path, strlen(path)); }

static uint32_t latest_version(const char *path) {
    const uint64_t *found = hl_word_map_find(&latest_of_path, hash_of_path(path));
    return found ? (uint32_t)*found : HL_NONE;
}

/* Uses ctime because, unlike mtime, a program cannot set it back. */
static uint64_t changed_ns(const struct stat *status) {
    return (uint64_t)status->st_ctim.tv_sec * 1000000000u + (uint64_t)status->st_ctim.tv_nsec;
}

/* Only regular files qualify, because reading a pipe or a device could consume the program's input. */
static bool is_source_file(const char *path, struct stat *status) {
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && status->st_size <= LARGEST_FILE_BYTES;
}

static bool read_whole(const char *path, unsigned char *text, size_t size_bytes) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return false;
    size_t done = 0;
    for (ssize_t got = 1; done < size_bytes && got > 0; done += got > 0 ? (size_t)got : 0) {
        got = read(file, text + done, size_bytes - done);
    }
    close(file);
    return done == size_bytes;
}

static uint32_t version_with_text(const char *path, const unsigned char *text, size_t size_bytes) {
    uint32_t latest = latest_version(path);
    uint64_t text_hash = hash_of(text, size_bytes);
    if (latest != HL_NONE && versions[latest].text_hash == text_hash) return latest;

    size_t lines = hl_line_count(text, size_bytes);
    if (word_count + lines > MOST_WORDS ||
        !hl_ensure_capacity(&words, &word_capacity, word_count + lines, sizeof *words) ||
        !hl_ensure_capacity(&versions, &version_capacity, version_count + 1, sizeof *versions) ||
        !hl_word_map_put(&latest_of_path, hash_of_path(path), version_count)) {
        return HL_NONE;
    }
    hl_hash_lines(text, size_bytes, words + word_count);
    versions[version_count] = (version){.path_hash = hash_of_path(path),
                                        .text_hash = text_hash,
                                        .first_word = (uint32_t)word_count,
                                        .line_count = (uint32_t)lines,
                                        .source = HL_NONE,
                                        .is_new_edit = latest != HL_NONE};
    word_count += lines;
    return (uint32_t)version_count++;
}

static uint32_t read_version(const char *path, const struct stat *status) {
    size_t size_bytes = (size_t)status->st_size;
    unsigned char *text = hl_allocate(size_bytes + 1);
    uint32_t number = text && read_whole(path, text, size_bytes) ? version_with_text(path, text, size_bytes) : HL_NONE;
    hl_release(text);
    if (number != HL_NONE) versions[number].changed_ns = changed_ns(status);
    return number;
}

static void note_compiled(version *it, bool is_eval, uint64_t started_ms) {
    if (it->is_new_edit) {
        uint64_t changed_ms = it->changed_ns / 1000000;
        /* In tenths of a second, so that 32 bits last for years. */
        uint32_t saved_at = changed_ms > started_ms ? (uint32_t)((changed_ms - started_ms) / 100) : 0;
        hl_code_changes.version = saved_at > hl_code_changes.version ? saved_at : hl_code_changes.version + 1;
    }
    hl_code_changes.reloads += it->is_new_edit || (it->was_loaded && !is_eval);
    it->is_new_edit = false;
    it->was_loaded |= !is_eval;
}

uint32_t hl_version_compiled(const char *path, bool is_eval, uint64_t started_ms) {
    uint32_t number = latest_version(path);
    /* Code such as `class_eval(text, __FILE__, __LINE__)` refers to lines of its file as it was when it was loaded. */
    if (is_eval && number != HL_NONE && versions[number].was_loaded) return number;

    /* The file's times are too coarse to show an edit that follows closely on another, so it is always read. */
    int saved_errno = errno;
    struct stat status;
    number = is_source_file(path, &status) ? read_version(path, &status) : HL_NONE;
    errno = saved_errno;
    if (number != HL_NONE) note_compiled(&versions[number], is_eval, started_ms);
    return number;
}

uint32_t hl_version_on_disk(const char *path, uint64_t since_ms, bool *is_original) {
    int saved_errno = errno;
    struct stat status;
    uint32_t number = HL_NONE;
    if (is_source_file(path, &status)) {
        *is_original = changed_ns(&status) / 1000000 <= since_ms;
        number = latest_version(path);
        if (number == HL_NONE || versions[number].changed_ns != changed_ns(&status)) {
            uint32_t latest = number;
            number = read_version(path, &status);
            /* The file has changed since Ruby loaded it. Keep the loaded version as the latest, because the new text
             * was never compiled. */
            if (!*is_original && latest != HL_NONE && versions[latest].was_loaded) {
                hl_word_map_put(&latest_of_path, hash_of_path(path), latest);
            }
        }
    }
    errno = saved_errno;
    return number;
}

bool hl_version_is_of(uint32_t number, const char *path) { return versions[number].path_hash == hash_of_path(path); }

uint32_t hl_version_source(uint32_t number) {
    version *it = &versions[number];
    uint64_t *record = it->source == HL_NONE ? hl_table_reserve(&hl_sources, it->line_count + 1) : NULL;
    if (record) {
        record[0] = it->line_count;
        memcpy(record + 1, words + it->first_word, it->line_count * sizeof *words);
        it->source = hl_table_commit(&hl_sources, it->line_count + 1);
    }
    return it->source;
}
