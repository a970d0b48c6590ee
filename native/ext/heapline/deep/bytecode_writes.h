/* Ruby has no event for setting a variable. This reads from bytecode which kinds of variables it may set. */
#ifndef HL_DEEP_BYTECODE_WRITES_H
#define HL_DEEP_BYTECODE_WRITES_H

#include "base/vm_frames.h"

typedef struct {
    bool sets_instance_variable;
    bool sets_unread_instance_variable; /* so it is not a value that the method remembers */
    bool sets_shared_state;             /* a global or a class variable, other than by `||=`; or it defines a method */
    bool may_set_struct_member;         /* only where that has no event */
    uint8_t outer_scopes;               /* how many scopes out lies the farthest local variable that it sets */
} hl_writes;

/* Call before any method is traced, and not in a hook. */
void hl_bytecode_writes_learn(void);

hl_writes hl_writes_of(VALUE iseq);

/* The instance variable that the code both reads and sets, if it sets no other; or 0. */
ID hl_memo_variable_of(VALUE iseq);

/* Whether the frame is running `hash["literal"] = value` on a plain Hash. Before Ruby 4.0 that makes no String for the
 * key, unless Hash#[]= has lost its shortcut. Only for the allocation hook. */
bool hl_is_storing_at_literal(const hl_vm_frame *frame);

#endif
