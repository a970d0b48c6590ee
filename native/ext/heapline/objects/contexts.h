/* What the program was doing when it made the objects of a row. A context is a phase and a path: the calls that were
 * running, from the innermost outwards, and the origin of the thread or fiber. All of it is safe in a hook. */
#ifndef HL_OBJECTS_CONTEXTS_H
#define HL_OBJECTS_CONTEXTS_H

#include "capture/lookup.h"

/* What calls are told apart by. Rows, events and the totals of calls are all kept by group, so a field that is added
 * here splits each of them. It can be set at any time before its call ends. Leave no padding: keys compare as bytes. */
typedef struct {
    uint32_t unit;     /* HL_NONE until the call has its name */
    uint16_t is_first; /* the unit's first call in this process, which warms caches */
    uint16_t is_cut;   /* only a part of it was recorded */
} hl_call_group;

static const hl_call_group HL_NO_CALL = {.unit = HL_NONE};

/* One step of a path. Path 0 is outside any call.
 *
 * Each running call has a path of its own, whose fields change, and which the next call uses again. That call is the
 * owner of its path and of those that continue it, and so of their records (capture/lookup.h). */
typedef struct {
    uint32_t parent;
    hl_call_group group;
    uint32_t origin; /* or HL_NONE. A step has a group or an origin, and not both. */
    uint32_t owner;
    uint32_t is_running_call;
} hl_path;

/* The place that started a thread or a fiber, or handed it its work. */
typedef struct {
    uint32_t stack;
    uint32_t outer; /* the origin of the fiber which that stack ran in, or HL_NONE */
} hl_origin;

HL_SHARED hl_table hl_paths;

static inline hl_path *hl_path_at(uint32_t path) { return (hl_path *)(void *)hl_paths.records + path; }
static inline uint32_t hl_path_owner(uint32_t path) { return path == 0 ? HL_NO_OWNER : hl_path_at(path)->owner; }
static inline uint32_t hl_path_origin(uint32_t path) { return path == 0 ? HL_NONE : hl_path_at(path)->origin; }

static inline uint32_t hl_context_of(uint32_t path, bool is_loading) { return path << 1 | is_loading; }
static inline uint32_t hl_context_path(uint32_t context) { return context >> 1; }
static inline bool hl_context_is_loading(uint32_t context) { return context & 1; }
static inline uint32_t hl_context_owner(uint32_t context) { return hl_path_owner(hl_context_path(context)); }

/* A new path for the running calls of one owner; 0 if there is no space. */
uint32_t hl_path_for_owner(uint32_t owner);

/* The path that continues `parent` by one step. It is `parent` itself if the step adds nothing, if its unit is on the
 * path already, which keeps the paths of a recursive unit few, or if there is no space. */
uint32_t hl_path_after(uint32_t parent, hl_call_group group, uint32_t origin);

/* HL_NONE if there is no space. */
uint32_t hl_origin_number(uint32_t stack, uint32_t outer);

void hl_contexts_close(void);

#endif
