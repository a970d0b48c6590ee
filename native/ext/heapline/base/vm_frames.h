/* The few private structures of the VM that the tracker reads. The only thing that it writes to them is a frame's
 * stamp; see hl_vm_stamp_of. */
#ifndef HL_BASE_VM_FRAMES_H
#define HL_BASE_VM_FRAMES_H

#include "base/base.h"

typedef struct {
    const VALUE *pc; /* read it through hl_vm_pc */
    const VALUE *sp;
    VALUE iseq;
    VALUE self;
    const VALUE *ep;
    VALUE rest[HL_FRAME_WORDS - 5];
} hl_vm_frame;

/* One per fiber. Frames grow down from the end of the stack, and the first one there is a dummy. */
typedef struct {
    const VALUE *stack;
    size_t stack_words;
    const hl_vm_frame *top;
} hl_vm_context;

typedef struct {
    rb_event_flag_t event;
    const hl_vm_context *context;
    const hl_vm_frame *top;
    VALUE self, method, called_method, klass, object;
} hl_vm_trace_arg;

static inline rb_event_flag_t hl_vm_event(rb_trace_arg_t *arg) {
    return HL_KNOWN_LAYOUT ? ((const hl_vm_trace_arg *)arg)->event : rb_tracearg_event_flag(arg);
}

static inline VALUE hl_vm_event_object(rb_trace_arg_t *arg) {
    return HL_KNOWN_LAYOUT ? ((const hl_vm_trace_arg *)arg)->object : rb_tracearg_object(arg);
}

typedef struct {
    int type;
    unsigned int size;
    const VALUE *instructions;
} hl_vm_bytecode;

enum { HL_IMEMO_SVAR = 2, HL_IMEMO_METHOD_ENTRY = 6, HL_IMEMO_ISEQ = 7 };
enum { HL_ENV_IS_LOCAL = 0x02, HL_ENV_IS_ON_HEAP = 0x04, HL_ENV_IS_C_FRAME = 0x80 };
enum { HL_ENV_KIND_MASK = 0x7fff0001, HL_ENV_KIND_EVAL = 0x77770001, HL_ENV_KIND_HANDLER = 0x78880001 };

static inline const hl_vm_frame *hl_vm_dummy_frame(const hl_vm_context *context) {
    return (const hl_vm_frame *)(context->stack + context->stack_words) - 1;
}

/* NULL for a frame that runs no bytecode. */
static inline const VALUE *hl_vm_pc(const hl_vm_frame *frame) {
    if (!HL_C_FRAMES_HAVE_STALE_PC) return frame->pc;
    return (const VALUE *)((uintptr_t)frame->pc & -(uintptr_t)(frame->iseq != 0));
}

/* A stamp is a number that the tracker writes into a frame to recognize it later. It lives in the high half of the
 * frame's flags, of which Ruby tests only the low half. Ruby writes the whole word when it pushes a frame, so a new
 * frame has the stamp 0, and a stamp lasts exactly as long as its call. */
static inline uint32_t hl_vm_stamp_of(const hl_vm_frame *frame) { return (uint32_t)((uint64_t)frame->ep[0] >> 32); }

/* The pointer is volatile to force a store of the whole word. Otherwise the compiler stores only the high half, and the
 * processor stalls at the next read of the whole word until all earlier stores have finished. */
static inline void hl_vm_set_stamp(const hl_vm_frame *frame, uint32_t stamp) {
    volatile VALUE *flags = (VALUE *)frame->ep;
    *flags = (VALUE)((uint64_t)stamp << 32 | (uint32_t)*flags);
}

static inline const hl_vm_bytecode *hl_vm_bytecode_of(VALUE iseq) { return ((const hl_vm_bytecode **)iseq)[2]; }

static inline unsigned int hl_vm_imemo_type(VALUE imemo) { return (RBASIC(imemo)->flags >> RUBY_FL_USHIFT) & 0x0f; }

static inline bool hl_vm_is_imemo(VALUE word, unsigned int type) {
    return !RB_SPECIAL_CONST_P(word) && RB_BUILTIN_TYPE(word) == T_IMEMO && hl_vm_imemo_type(word) == type;
}

/* The iseq behind a RubyVM::InstructionSequence. Its data is the iseq, or in newer Rubies a pointer to one. */
static inline VALUE hl_vm_iseq_of_sequence(VALUE sequence) {
    const VALUE *data = HL_TYPED_DATA_OF(sequence);
    return HL_SEQUENCE_POINTS_AT_ISEQ ? *data : (VALUE)data;
}

/* The parameters of a frame, and after them its other variables; the count is right as the frame begins. They begin at
 * the caller's stack pointer, after the receiver if there is one. Three words of the VM's follow them. */
static inline size_t hl_vm_variables(const hl_vm_context *context, const hl_vm_frame *frame, const VALUE **first) {
    const VALUE *end = frame->sp - 3;
    *first = frame[1].sp;
    if (*first < context->stack || *first >= end) return 0;
    if (**first == frame->self) ++*first;
    return (size_t)(end - *first);
}

/* Ruby reports a frame that is unwound as one that returns nil. Only a real return has that nil on top of its stack. */
static inline bool hl_vm_is_unwinding(const hl_vm_frame *frame, VALUE result) {
    return NIL_P(result) && (!HL_KNOWN_LAYOUT || !NIL_P(frame->sp[-1]));
}

static inline const VALUE *hl_vm_outer_scope(const VALUE *ep) { return (const VALUE *)(ep[-1] & ~(VALUE)3); }

/* The entry of the method that a frame runs in, found through its enclosing scopes; or 0. */
static inline VALUE hl_vm_method_entry(const hl_vm_frame *frame) {
    for (const VALUE *ep = frame->ep;; ep = hl_vm_outer_scope(ep)) {
        VALUE entry = ep[-2];
        bool is_local = ep[0] & HL_ENV_IS_LOCAL;
        if (is_local && hl_vm_is_imemo(entry, HL_IMEMO_SVAR)) entry = ((const VALUE *)entry)[1];
        if (hl_vm_is_imemo(entry, HL_IMEMO_METHOD_ENTRY)) return entry;
        if (is_local) return 0;
    }
}

#endif
