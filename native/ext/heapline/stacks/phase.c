#include "stacks/phase.h"

#include <string.h>

#include "base/own_memory.h"
#include "capture/header.h"
#include "capture/names.h"
#include "stacks/frames.h"
#include "stacks/nodes.h"

/* What a frame does to the phase. */
enum {
    LOADS = 1 << 0,
    LAUNCHES = 1 << 1, /* a file that it `load`s is a program, and not a library */
    IS_LOAD = 1 << 2,
    IS_FILE_BODY = 1 << 3,
    IS_IN_PROGRAM = 1 << 4,
};

/* A node's state is its count of loaders, and whether the next file to be loaded is a program. */
#define AWAITS_PROGRAM 0x80
#define MOST_LOADERS 0x7f

typedef struct {
    const char *bytes;
    size_t length;
} text;

#define TEXT(literal)                                                                                                  \
    { literal, sizeof literal - 1 }

/* By the end of a file's path, and a method's name or "" for all. */
static const struct {
    text path, label;
    uint8_t role;
} MARKS[] = {
#define MARK(path, label, role)                                                                                        \
    { TEXT(path), TEXT(label), role }
    MARK("/rubygems.rb", "", LOADS),
    MARK("/rubygems.rb", "activate_and_load_bin_path", LAUNCHES),
    MARK("/bundled_gems.rb", "", LOADS),
    MARK("/bundle", "", LOADS),
    MARK("/bundler.rb", "setup", LOADS),
    MARK("/bundler.rb", "require", LOADS),
    MARK("/bundler/inline.rb", "", LOADS),
    MARK("/bundler/cli/exec.rb", "", LAUNCHES),
    MARK("/zeitwerk/loader.rb", "", LOADS),
    MARK("/zeitwerk/loader/eager_load.rb", "", LOADS),
    MARK("/rack/builder.rb", "parse_file", LOADS),
    MARK("/rake/application.rb", "init", LOADS),
    MARK("/rake/application.rb", "load_rakefile", LOADS),
    MARK("/minitest.rb", "load_plugins", LOADS),
    MARK("/rspec/core/runner.rb", "setup", LOADS),
    MARK("/rails/cli.rb", "", IS_IN_PROGRAM),
    MARK("/rails/commands.rb", "", IS_IN_PROGRAM),
    MARK("/rails/command.rb", "find_by_namespace", LOADS),
    MARK("/runner/runner_command.rb", "", LAUNCHES),
    MARK("/rails/application.rb", "initialize!", LOADS),
    MARK("/rails/application/routes_reloader.rb", "reload!", LOADS),
    MARK("/rails/engine.rb", "app", LOADS),
    MARK("/rails/engine.rb", "load_tasks", LOADS),
    MARK("/rails/engine.rb", "load_seed", LAUNCHES),
    MARK("/active_support/reloader.rb", "prepare!", LOADS),
    MARK("/active_support/reloader.rb", "class_unload!", LOADS),
    MARK("/action_view/template.rb", "compile!", LOADS),
    MARK("/action_view/template/resolver.rb", "unbound_templates_from_path", LOADS),
    MARK("/tilt/template.rb", "initialize", LOADS),
    MARK("/tilt/template.rb", "compile_template_method", LOADS),
    /* The parts of its boot that Rails puts off until they are first needed. */
    MARK("/action_dispatch/journey/routes.rb", "simulator", LOADS),
    MARK("/active_record/attribute_methods.rb", "define_attribute_methods", LOADS),
    MARK("/active_record/model_schema.rb", "load_schema", LOADS),
    MARK("/active_record/test_fixtures.rb", "load_fixtures", LOADS),
    MARK("/i18n/backend/simple.rb", "init_translations", LOADS),
};

/* Each is filled in the order of its table, as far as it has been asked about. */
static struct {
    uint8_t *entries;
    size_t count, capacity;
} roles, states;

static bool ends_with(const char *bytes, size_t length, text end) {
    return length >= end.length && memcmp(bytes + length - end.length, end.bytes, end.length) == 0;
}

static bool is_named(uint32_t number, text wanted) {
    const hl_name *name = number == HL_NONE ? NULL : hl_name_at(number);
    return name && name->length == wanted.length && memcmp(name->bytes, wanted.bytes, wanted.length) == 0;
}

static bool is_executable(const hl_name *path) {
    size_t length = path->length;
    for (; length > 0 && path->bytes[length - 1] != '/'; length--) {
        if (path->bytes[length - 1] == '.') return false;
    }
    return ends_with(path->bytes, length, (text)TEXT("/bin/")) || ends_with(path->bytes, length, (text)TEXT("/exe/")) ||
           ends_with(path->bytes, length, (text)TEXT("/libexec/"));
}

static uint8_t role_of(const hl_frame *frame) {
    uint8_t role = 0;
    if (is_named(frame->owner, (text)TEXT("Kernel"))) {
        if (is_named(frame->label, (text)TEXT("load"))) role |= LOADS | IS_LOAD;
        if (is_named(frame->label, (text)TEXT("require")) || is_named(frame->label, (text)TEXT("require_relative"))) {
            role |= LOADS;
        }
    }
    if (frame->path == HL_NONE) return role;
    /* Bootsnap's compiled files call themselves <main>, and always have a `require` above them. */
    if (is_named(frame->label, (text)TEXT("<top (required)>"))) role |= IS_FILE_BODY | LOADS;
    if (is_named(frame->label, (text)TEXT("<main>"))) role |= IS_FILE_BODY;
    if (is_named(frame->path, (text)TEXT("-e"))) role |= LAUNCHES;

    const hl_name *path = hl_name_at(frame->path);
    uint8_t marked = 0;
    for (size_t i = 0; i < HL_COUNT_OF(MARKS); i++) {
        bool has_label = MARKS[i].label.length == 0 || is_named(frame->label, MARKS[i].label);
        if (has_label && ends_with(path->bytes, path->length, MARKS[i].path)) marked |= MARKS[i].role;
    }
    return role | (marked == 0 && (role & IS_FILE_BODY) && is_executable(path) ? IS_IN_PROGRAM : marked);
}

static uint8_t state_after(uint8_t state, uint8_t role) {
    if ((role & IS_FILE_BODY) && ((role & IS_IN_PROGRAM) || (state & AWAITS_PROGRAM))) return 0;
    uint8_t loaders = state & MOST_LOADERS;
    if ((role & LOADS) && loaders < MOST_LOADERS) loaders++;
    /* A launcher's own file is no launcher until it is run. */
    bool launches = (role & LAUNCHES) && (role & (IS_FILE_BODY | LOADS)) != (IS_FILE_BODY | LOADS);
    return loaders | (launches || ((role & IS_LOAD) && (state & AWAITS_PROGRAM)) ? AWAITS_PROGRAM : 0);
}

static bool catch_up(void) {
    if (!hl_ensure_capacity(&roles.entries, &roles.capacity, hl_frames.count, 1) ||
        !hl_ensure_capacity(&states.entries, &states.capacity, hl_nodes.count, 1)) {
        hl_capture_note(HL_PROBLEM_NO_MEMORY);
        return false;
    }
    for (; roles.count < hl_frames.count; roles.count++) {
        roles.entries[roles.count] = role_of(hl_frame_at((uint32_t)roles.count));
    }
    for (; states.count < hl_nodes.count; states.count++) {
        const hl_node *node = hl_node_at((uint32_t)states.count);
        uint8_t above = node->parent == HL_NONE ? 0 : states.entries[node->parent];
        states.entries[states.count] = state_after(above, roles.entries[node->frame]);
    }
    return true;
}

uint32_t hl_stack_loaders(uint32_t stack) {
    if (stack == HL_NONE || (stack >= states.count && !catch_up())) return 0;
    return states.entries[stack] & MOST_LOADERS;
}

void hl_phase_forget(void) { roles.count = states.count = 0; }
