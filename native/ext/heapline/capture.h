/* One process's capture: its folder and its header. server/runtimes/ruby/capture/ reads these layouts. */
#ifndef HL_CAPTURE_H
#define HL_CAPTURE_H

#include "base.h"

/* Raise it with any change to a mapped structure: a server may attach to a tracker of another release. */
#define HL_CAPTURE_VERSION 1

typedef enum {
    HL_PROBLEM_LIMIT = 1 << 0,         /* a table reached its limit */
    HL_PROBLEM_NO_SPACE = 1 << 1,      /* the disk or the memory is full, or the folder is gone */
    HL_PROBLEM_RACTOR = 1 << 2,        /* tracking stopped at the first Ractor */
    HL_PROBLEM_LOST_FREES = 1 << 3,    /* objects died without an event */
    HL_PROBLEM_PUBLIC_STACKS = 1 << 4, /* stacks came from rb_profile_frames */
    HL_PROBLEM_SNAPSHOT = 1 << 5,      /* a heap snapshot could not be written */
} hl_problem;

typedef enum {
    HL_RUNNING = 0,
    HL_SETTLED = 1,    /* a full GC has run and the survivors have their sizes */
    HL_DAEMONIZED = 2, /* settled, and a child carries on */
} hl_state;

/* The commands of the control file, each a counter that the sender raises. */
typedef struct {
    uint32_t reset, measure, collect, snapshot;
} hl_commands;

typedef struct {
    uint32_t version;
    uint32_t pid, parent_pid;
    uint32_t state;    /* hl_state */
    uint32_t problems; /* hl_problem bits */
    uint32_t checks_every_stack;
    hl_commands served;
    uint64_t started_ms;
    uint64_t heartbeat_ms; /* from the agent thread; 0 without one */
    uint64_t missed_objects;
    uint64_t checked_stacks, mismatched_stacks;
    char title[256];
    char description[128];
} hl_header;

/* Never NULL: without a capture it points at a stand-in. */
HL_SHARED hl_header *hl_capture_header;

/* Makes this process's folder in `run_dir`; with NULL the tables stay in memory. */
bool hl_capture_open(const char *run_dir);

/* Lets readers in, once every table is open. */
void hl_capture_publish(void);
void hl_capture_close(void);
bool hl_capture_is_on_disk(void);

/* Writes the path of a file in this process's folder into PATH_MAX bytes. */
bool hl_capture_path(char *path, const char *name);

/* Copies $0 and RUBY_DESCRIPTION into the header. Not for use in a hook. */
void hl_capture_describe_process(void);

static inline void hl_capture_note(hl_problem problem) { hl_capture_header->problems |= problem; }

uint64_t hl_wall_clock_ms(void);

#endif
