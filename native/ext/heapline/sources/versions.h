/* A version is the text of a source file at the time when the tracker read it, stored as a hash for each line. Versions
 * are numbered from 0 and outlast a capture, so a forked child knows those of the code that it inherits. All of this is
 * safe in a hook. */
#ifndef HL_SOURCES_VERSIONS_H
#define HL_SOURCES_VERSIONS_H

#include "capture/table.h"

/* The capture's copies of the versions that its frames refer to: each is a count of lines, then their hashes. */
HL_SHARED hl_table hl_sources;

/* How the program's own code has changed while it runs. */
typedef struct {
    /* 0 until an edited file runs. Then it rises with each such file, by the time at which that was saved, so that the
     * workers of one server agree on it. */
    uint32_t version;
    /* How often a file was edited or loaded again. Either one empties the program's caches. */
    uint32_t reloads;
} hl_code_history;

HL_SHARED hl_code_history hl_code_changes;

bool hl_sources_open(void);
void hl_sources_close(void);

/* The version that Ruby has just compiled. HL_NONE where there is no file to read. */
uint32_t hl_version_compiled(const char *path, bool is_eval, uint64_t started_ms);

/* The version on disk. `is_original` says whether the file has stayed as it is since `since_ms`. */
uint32_t hl_version_on_disk(const char *path, uint64_t since_ms, bool *is_original);

bool hl_version_is_of(uint32_t version, const char *path);

/* The version's record in hl_sources, which is added if need be; or HL_NONE. */
uint32_t hl_version_source(uint32_t version);

#endif
