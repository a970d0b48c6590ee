#include "stacks/nodes.h"

#include <stdlib.h>

#include "stacks/frames.h"

#define DEFAULT_LIMIT 4000000
/* How many nodes beyond the limit are allowed for folded stacks. */
#define RESERVE 1000000

hl_table hl_nodes = {
    .name = "nodes", .record_bytes = sizeof(hl_node), .key_bytes = sizeof(hl_node), .is_keyed_by_stack = true};

bool hl_stacks_are_rationed;

static uint32_t limit;

void hl_nodes_configure(void) {
    const char *limit_text = getenv("HEAPLINE_MAX_STACKS");
    long asked = limit_text ? atol(limit_text) : 0;
    limit = asked > 0 && asked <= 500000000 ? (uint32_t)asked : DEFAULT_LIMIT;
    hl_nodes.limit = limit + RESERVE;
}

uint32_t hl_stacks_limit(void) { return limit; }

bool hl_nodes_open(hl_table *table) {
    const hl_node truncated = {HL_NONE, HL_FRAME_TRUNCATED};
    return hl_table_open(table) && hl_table_intern(table, &truncated, table->limit) == HL_STACK_TRUNCATED;
}

void hl_nodes_close(void) { hl_table_close(&hl_nodes); }

static uint32_t intern(uint32_t parent, uint32_t frame, uint32_t most_nodes) {
    uint32_t stack = hl_table_intern(&hl_nodes, &(hl_node){parent, frame}, most_nodes);
    return stack == HL_NONE ? HL_STACK_FULL : stack;
}

uint32_t hl_node_number(uint32_t parent, uint32_t frame) { return intern(parent, frame, hl_whole_stacks_limit()); }

uint32_t hl_node_number_past_limit(uint32_t parent, uint32_t frame) { return intern(parent, frame, hl_nodes.limit); }

uint32_t hl_stack_ruby_depth(uint32_t stack) {
    uint32_t depth = 0;
    for (; stack != HL_NONE; stack = hl_node_at(stack)->parent) {
        depth += hl_frame_at(hl_node_at(stack)->frame)->path != HL_NONE;
    }
    return depth;
}
