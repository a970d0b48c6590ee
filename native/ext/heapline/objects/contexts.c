#include "objects/contexts.h"

#include <stddef.h>

#include "stacks/lasting_stacks.h"

/* Without a limit, a fiber that starts its own successor would make a new origin each time. */
#define LONGEST_CHAIN_OF_ORIGINS 8

hl_table hl_paths = {
    .name = "paths", .record_bytes = sizeof(hl_path), .key_bytes = offsetof(hl_path, owner), .limit = 1 << 22};

static hl_table origins = {
    .name = "origins", .record_bytes = sizeof(hl_origin), .key_bytes = sizeof(hl_origin), .limit = 1 << 20};

static uint32_t append_path(uint32_t parent, uint32_t owner) {
    hl_path *record = hl_table_reserve(&hl_paths, 1);
    if (!record) return 0;
    *record = (hl_path){.parent = parent, .group = HL_NO_CALL, .origin = HL_NONE, .field = HL_NONE, .owner = owner};
    return hl_table_commit(&hl_paths, 1);
}

/* Most processes have no call and no thread, so the file is made when it is first needed. */
static bool open_paths(void) {
    if (hl_paths.count == 0 && (hl_paths.records || hl_table_open(&hl_paths))) append_path(HL_NONE, HL_NO_OWNER);
    return hl_paths.count > 0;
}

uint32_t hl_path_for_owner(uint32_t owner) { return open_paths() ? append_path(0, owner) : 0; }

static bool has_unit(uint32_t path, uint32_t unit) {
    while (path != 0 && hl_path_at(path)->group.unit != unit) path = hl_path_at(path)->parent;
    return path != 0;
}

uint32_t hl_path_after(uint32_t parent, hl_path_step step) {
    const uint32_t unit = step.group.unit;
    if (unit == HL_NONE ? step.origin == HL_NONE && step.field == HL_NONE : has_unit(parent, unit)) return parent;
    const hl_path key = {.parent = parent, .group = step.group, .origin = step.origin, .field = step.field};
    uint32_t path = open_paths() ? hl_table_intern(&hl_paths, &key, hl_paths.limit) : HL_NONE;
    if (path == HL_NONE) return parent;
    hl_path_at(path)->owner = hl_path_owner(parent);
    return path;
}

uint32_t hl_origin_number(uint32_t stack, uint32_t outer) {
    int length = 0;
    for (uint32_t at = outer; at != HL_NONE; at = ((const hl_origin *)hl_table_at(&origins, at))->outer) length++;
    if (length == LONGEST_CHAIN_OF_ORIGINS || stack == HL_NONE) return outer;
    if (!origins.records && !hl_table_open(&origins)) return HL_NONE;
    const hl_origin origin = {hl_lasting_stack(stack), outer};
    return origin.stack == HL_NONE ? HL_NONE : hl_table_intern(&origins, &origin, origins.limit);
}

void hl_contexts_close(void) {
    hl_table_close(&hl_paths);
    hl_table_close(&origins);
}
