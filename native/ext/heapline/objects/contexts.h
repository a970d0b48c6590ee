/* A context says what the program was doing when it made the objects of a row. It has two parts: the phase (loading
 * code or working) and a path. A path is the chain of calls of units that were running, with the origin of the thread
 * or fiber and the GraphQL field. All of it is safe in a hook. */
#ifndef HL_OBJECTS_CONTEXTS_H
#define HL_OBJECTS_CONTEXTS_H

#include "capture/lookup.h"

/* The key by which calls are grouped. Rows, events and the totals of calls are all kept per group, so a new field here
 * splits each of them. A field can be set at any time before its call ends. Leave no padding, because keys are compared
 * as bytes. */
typedef struct {
    uint32_t unit;    /* HL_NONE until the call has its name */
    uint32_t format;  /* the name of a response's media type, or HL_NONE */
    uint32_t version; /* of the code, as in sources/versions.h */
    uint8_t is_first; /* the call is cold (units/warmth.h), and so fills caches */
    uint8_t is_cut;   /* only a part of the call was recorded */
    uint8_t outcome;
    uint8_t status; /* the first digit of a response's status, or 0 */
} hl_call_group;

typedef enum { HL_SUCCEEDED, HL_FAILED, HL_SKIPPED } hl_outcome;

static const hl_call_group HL_NO_CALL = {.unit = HL_NONE, .format = HL_NONE};

/* One step of a path. Path 0 means outside any call.
 *
 * Each running call has a path of its own, whose fields change while it runs, and which a later call reuses. The
 * running call is the owner (see capture/lookup.h) of that path, of the paths that continue it, and of the records that
 * are counted on any of them. */
typedef struct {
    uint32_t parent;
    hl_call_group group;
    uint32_t origin; /* or HL_NONE. A step with a group has neither this nor a field. */
    uint32_t field;  /* the name of the GraphQL field that is being resolved, or HL_NONE */
    uint32_t owner;
    uint32_t is_running_call;
} hl_path;

typedef struct {
    hl_call_group group;
    uint32_t origin, field;
} hl_path_step;

static inline hl_path_step hl_step_of(const hl_path *path) {
    return (hl_path_step){path->group, path->origin, path->field};
}

/* The place that started a thread or a fiber, or handed it its work. */
typedef struct {
    uint32_t stack; /* in the tree of stacks/lasting_stacks.h */
    uint32_t outer; /* the origin of the fiber in which `stack` ran, or HL_NONE */
} hl_origin;

HL_SHARED hl_table hl_paths;

static inline hl_path *hl_path_at(uint32_t path) { return (hl_path *)(void *)hl_paths.records + path; }
static inline uint32_t hl_path_owner(uint32_t path) { return path == 0 ? HL_NO_OWNER : hl_path_at(path)->owner; }
static inline uint32_t hl_path_origin(uint32_t path) { return path == 0 ? HL_NONE : hl_path_at(path)->origin; }

static inline uint32_t hl_path_field(uint32_t path) { return path == 0 ? HL_NONE : hl_path_at(path)->field; }

static inline uint32_t hl_context_of(uint32_t path, bool is_loading) { return path << 1 | is_loading; }
static inline uint32_t hl_context_path(uint32_t context) { return context >> 1; }
static inline bool hl_context_is_loading(uint32_t context) { return context & 1; }
static inline uint32_t hl_context_owner(uint32_t context) { return hl_path_owner(hl_context_path(context)); }

/* Adds the path that the running calls with this owner number will use. Returns 0 if the table is full. */
uint32_t hl_path_for_owner(uint32_t owner);

/* The path that continues `parent` by one step. Returns `parent` itself if the step has no unit, origin or field,
 * or if the table is full. It also does so if the unit is on the path already, so that recursion makes no new paths. */
uint32_t hl_path_after(uint32_t parent, hl_path_step step);

/* HL_NONE if there is no space. */
uint32_t hl_origin_number(uint32_t stack, uint32_t outer);

void hl_contexts_close(void);

#endif
