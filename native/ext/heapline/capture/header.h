/* What a capture says of its process and of itself. The server reads this layout. */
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
    HL_PROBLEM_NO_MEMORY = 1 << 6,     /* or no address space */
    HL_PROBLEM_NO_DESCRIPTORS = 1 << 7,
    HL_PROBLEM_NO_ACCESS = 1 << 8,  /* the folder is gone, or closed to this user */
    HL_PROBLEM_DEEP_STACK = 1 << 9, /* allocations were passed over near the end of the machine stack */
    HL_PROBLEM_ZJIT = 1 << 10,      /* it allocates with no event, and past GC.stat */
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
    uint32_t counts_queries;
    /* A line for each kind of evidence that is missing: its name, a space, and the method whose probe failed. */
    char failures[1024];
} hl_probe_report;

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
    uint64_t measuring_us;     /* the CPU time of the last measuring, apart from any GC */
    uint32_t snapshot_problem; /* the hl_problem behind HL_PROBLEM_SNAPSHOT */
    hl_probe_report probes;
} hl_header;

/* Never NULL: without a capture it points at a stand-in. */
HL_SHARED hl_header *hl_capture_header;

/* Points hl_capture_header at a mapped record, which takes over what is known of the process; NULL undoes that. */
void hl_header_move_to(hl_header *record);

/* Copies $0 and RUBY_DESCRIPTION into the header. Not for use in a hook. */
void hl_capture_describe_process(void);

/* Puts the report in this capture's header, and in that of each child that is forked later. */
void hl_capture_report_probes(const hl_probe_report *report);

/* Why a call on a file or a mapping failed. */
hl_problem hl_problem_of(int error);

static inline void hl_capture_note(hl_problem problem) { hl_capture_header->problems |= problem; }

#endif
