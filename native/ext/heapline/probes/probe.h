/* A probe watches one method of a library. What it reads and what it does with the values are described as data.
 * server/model/frameworks/ declares the probes and explains each step and verb, and known_probes.c is generated from
 * that. */
#ifndef HL_PROBES_PROBE_H
#define HL_PROBES_PROBE_H

#include "units/units.h"

typedef enum {
    /* Values. */
    HL_SELF,
    HL_ARGUMENT,
    HL_RESULT,
    HL_ITEM,
    HL_ITEM_VALUE,
    HL_SUBCLASS,
    HL_ELAPSED,
    HL_OBJECTS_MADE,
    HL_LITERAL,
    HL_VARIABLE,
    HL_ENTRY,
    HL_ENTRY_AT,
    HL_FIRST_ELEMENT,
    HL_ELEMENT_AT,
    HL_CLASS_OF,
    HL_NAME_OF,
    HL_FIRST_OF,
    HL_CHOOSE,
    HL_REQUIRED,
    HL_BEFORE_SPACE,
    HL_AFTER_SPACE,
    HL_TRIMMED,
    /* Tests. */
    HL_IS_PRESENT,
    HL_NOT,
    HL_ALL,
    HL_ANY,
    HL_IS_SAME,
    HL_IS_A,
    HL_IS_TEXT,
    HL_HAS_ELEMENTS,
    HL_HAS_ONLY,
    HL_HAS_ENTRY,
    HL_IS_ONE_OF,
    HL_STARTS_WITH,
    HL_CONTAINS,
    HL_IS_SPELLED_WITH,
    HL_TAKES_ARGUMENTS,
    HL_IS_DEFINED_BY,
    HL_IS_FLAGGED,
    HL_HOLDS_FOR_SUBCLASSES,
    /* Steps that are used only to build a name, an event or a source location. */
    HL_JOIN,
    HL_LIST_OF,
    HL_FIELDS,
    HL_FIELD,
    HL_KEYS_WHERE,
    HL_LINEAGE,
    HL_METHOD_PLACE,
    HL_BLOCK_PLACE,
    HL_PLACE,
} hl_step;

typedef struct hl_read {
    hl_step step;
    hl_text text;
    int number;
    size_t operand_count;
    struct hl_read *const *operands;
    ID id; /* the ID of `text`, cached once Ruby has interned it */
} hl_read;

typedef enum {
    HL_BEGIN_CALL,
    HL_BEGIN_PART,
    HL_NAME_CALL,
    HL_NOTE_PATH,
    HL_NOTE_RESPONSE,
    HL_FAIL_CALL,
    HL_SKIP_CALL,
    HL_FAIL_CALL_ON_RAISE,
    HL_WORK_FOR,
    HL_WORK_APART,
    HL_WORK_FOR_PART,
    HL_RESUME_WORK,
    HL_ENTER_FIELD,
    HL_MEASURE,
    HL_TAKE_FROM_QUEUE,
    HL_SERVE_REQUEST,
    HL_WATCH_APP,
    HL_READ_BODY,
    HL_CLOSE_BODY,
    HL_COUNT_QUERY,
    HL_COUNT_CACHED_QUERY,
    HL_ADD_QUERY_TIME,
    HL_COUNT_EVENT,
    HL_DESCRIBE_CODE,
    HL_FLAG_CLASS,
    HL_NOTE_ADDED_LINE,
    HL_EXPLAIN_FAILURE,
} hl_verb;

/* Each read may be NULL. */
typedef struct {
    hl_verb verb;
    bool is_at_return;
    hl_unit_kind kind;
    bool is_name_provisional, has_parts;
    hl_read *when, *subject, *name, *place;
    hl_read *event, *amount, *once_for;
} hl_action;

typedef struct {
    uint32_t evidence; /* an index into hl_evidences */
    hl_text module;
    const char *method;
    bool is_singleton;
    bool is_optional; /* only some releases have the method */
    bool is_rack_app;
    size_t action_count;
    const hl_action *actions;
} hl_probe;

/* A kind of evidence: a set of probes that are useful only if all of them work. */
typedef struct {
    const char *name;
    hl_text expected_after; /* once this module is defined, the probes' modules must be defined or set to autoload */
    bool is_for_deep;       /* its probes are too slow for any run but a deeper look */
} hl_evidence;

HL_SHARED const hl_probe hl_probes[];
HL_SHARED const hl_evidence hl_evidences[];
HL_SHARED const size_t hl_probe_count, hl_evidence_count;

#endif
