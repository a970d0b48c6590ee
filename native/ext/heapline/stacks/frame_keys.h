/* Caches the frame for each key (see last_stack.h) until its code is freed. All of it is safe in a hook. */
#ifndef HL_STACKS_FRAME_KEYS_H
#define HL_STACKS_FRAME_KEYS_H

#include "base/base.h"

typedef enum { HL_UNSEEN_CODE, HL_EVAL_CODE, HL_OTHER_CODE } hl_code_kind;

bool hl_frame_keys_recall(uint64_t key, uint32_t *frame);

/* Ties `key` to a frame for as long as the object `code` lives. `is_eval` is as hl_is_eval says of the frame. False
 * when out of memory. */
bool hl_frame_keys_remember(uint64_t key, VALUE code, bool is_eval, uint32_t frame);

/* Drop the keys of one freed piece of code, or of all code. */
hl_code_kind hl_frame_keys_forget(VALUE dead_code);
void hl_frame_keys_forget_all(void);

#endif
