#include "stacks/lasting_stacks.h"

#include "base/own_memory.h"
#include "base/word_map.h"
#include "stacks/nodes.h"

static hl_table lasting_nodes = {
    .name = "lasting-nodes", .record_bytes = sizeof(hl_node), .key_bytes = sizeof(hl_node), .limit = 1 << 22};

/* From a stack plus one to its copy. */
static hl_word_map copies;
static hl_record_list uncopied;

uint32_t hl_lasting_stack(uint32_t stack) {
    if (!lasting_nodes.records && !hl_table_open(&lasting_nodes)) return HL_NONE;
    const uint64_t *known = NULL;
    for (uncopied.count = 0; stack != HL_NONE && !(known = hl_word_map_find(&copies, stack + 1));) {
        if (!hl_ensure_capacity(&uncopied.numbers, &uncopied.capacity, uncopied.count + 1, sizeof stack))
            return HL_NONE;
        uncopied.numbers[uncopied.count++] = stack;
        stack = hl_node_at(stack)->parent;
    }
    uint32_t copy = known ? (uint32_t)*known : HL_NONE;
    while (uncopied.count > 0) {
        stack = uncopied.numbers[--uncopied.count];
        copy = hl_table_intern(&lasting_nodes, &(hl_node){copy, hl_node_at(stack)->frame}, lasting_nodes.limit);
        if (copy == HL_NONE) break;
        hl_word_map_put(&copies, stack + 1, copy);
    }
    return copy;
}

void hl_lasting_stacks_forget_numbers(void) { hl_word_map_clear(&copies); }

void hl_lasting_stacks_close(void) {
    hl_table_close(&lasting_nodes);
    hl_lasting_stacks_forget_numbers();
}
