/* The header of a capture, which describes its process and any problems in recording. The server reads this layout. */
#ifndef HL_CAPTURE_HEADER_H
#define HL_CAPTURE_HEADER_H

#include "base/base.h"

/* Raise it with any change to a mapped structure: a server may attach to a tracker of another release. */
#define HL_CAPTURE_VERSION 3

typedef enum {
    HL_PROBLEM_LIMIT = 1 << 0,         /* a table reached its limit */
    HL_PROBLEM_NO_SPACE = 1 << 1,      /* the disk is full, or a file is at its size limit */
    HL_PROBLEM_RACTOR = 1 << 2,        /* tracking stopped at the first Ractor */
    HL_PROBLEM_LOST_FREES = 1 << 3,    /* objects died without an event */
    HL_PROBLEM_PUBLIC_STACKS = 1 << 4, /* stacks came from rb_profile_frames */
    HL_PROBLEM_SNAPSHOT = 1 << 5,      /* a heap snapshot could not be written */
    HL_PROBLEM_NO_MEMORY = 1 << 6,     /* the process ran out of memory or address space */
    HL_PROBLEM_NO_DESCRIPTORS = 1 << 7,
    HL_PROBLEM_NO_ACCESS = 1 << 8,  /* the folder is gone, or closed to this user */
    HL_PROBLEM_DEEP_STACK = 1 << 9, /* allocations were missed because the machine stack was nearly full */
    HL_PROBLEM_ZJIT = 1 << 10,      /* ZJIT is on, and neither events nor GC.stat show its allocations */
    HL_PROBLEM_FOLDED = 1 << 11,    /* some stacks are only an own line (stacks/folded_stacks.h) */
    HL_PROBLEM_NOT_DEEP = 1 << 12,  /* a deeper look was asked for, and this Ruby's frames cannot be read */
} hl_problem;

typedef enum {
    HL_RUNNING = 0,
    HL_SETTLED = 1,    /* a full GC has run and the survivors have their sizes */
    HL_DAEMONIZED = 2, /* settled, and a child of Process.daemon goes on running */
} hl_state;

/* One counter per command. The server raises it in the control file to ask, and the tracker copies the value into its
 * header once it has served the command. */
typedef struct {
    uint32_t reset, measure, collect, snapshot;
} hl_commands;

typedef struct {
    uint32_t counts_queries;
    /* A line for each kind of evidence that is missing: its name, a space, and the method whose probe failed. */
    char failures[1024];
} hl_probe_report;

/* See units/volumes.h. */
typedef struct {
    uint32_t latest;
    uint32_t first; /* the first volume that counts, which is the one in which the last reset came */
    /* In the sealed volumes that count. Carried rows are left out. Neither sum grows past INT32_MAX. */
    uint32_t sealed_rows, sealed_nodes;
    uint32_t carried_rows; /* in the latest volume */
} hl_volume_counts;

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
    uint64_t measuring_us;     /* the CPU time that the last sizing of live objects took, not counting any GC */
    uint32_t snapshot_problem; /* the hl_problem behind HL_PROBLEM_SNAPSHOT */
    uint32_t stacks_limit;
    hl_volume_counts volumes;
    hl_probe_report probes;
} hl_header;

/* Never NULL: while no capture is open it points at a placeholder. */
HL_SHARED hl_header *hl_capture_header;

/* Points hl_capture_header at a mapped record, and copies the title, description and probe report into it. With NULL,
 * points it back at the placeholder. */
void hl_header_move_to(hl_header *record);

/* Copies $0 and RUBY_DESCRIPTION into the header. Not for use in a hook. */
void hl_capture_describe_process(void);

/* Puts the report in this capture's header, and in that of each child that is forked later. */
void hl_capture_report_probes(const hl_probe_report *report);

/* The problem to report for the errno of a failed call on a file or a mapping. */
hl_problem hl_problem_of(int error);

static inline void hl_capture_note(hl_problem problem) { hl_capture_header->problems |= problem; }

#endif
