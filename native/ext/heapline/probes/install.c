#include "probes/install.h"

#include <string.h>

#include "base/own_memory.h"
#include "capture/control.h"
#include "capture/counting.h"
#include "probes/actions.h"
#include "probes/rack.h"
#include "probes/reads.h"
#include "probes/reflection.h"
#include "probes/status.h"
#include "tracker/session.h"

/* One for each probe, in the order of hl_probes. */
static hl_tracer *tracers;

static bool is_same(hl_text a, hl_text b) { return a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0; }

static bool is_wanted(const hl_probe *probe) {
    return !hl_evidences[probe->evidence].is_for_deep || hl_control_has_option(HL_OPTION_DEEP);
}

static void note_absent(const hl_probe *probe) {
    if (is_wanted(probe) && !probe->is_optional && hl_status_of(probe) == HL_PROBE_UNUSED)
        hl_status_set(probe, HL_PROBE_ABSENT);
}

/* Runs each time the module's body ends, because any reopening of the module may define or replace the method. */
static void install(const hl_probe *probe, VALUE module) {
    if (!is_wanted(probe)) return;
    ID name = hl_id_of_literal((hl_text){probe->method, strlen(probe->method)});
    VALUE method = hl_instance_method(probe->is_singleton ? rb_class_of(module) : module, name);
    if (hl_trace_code(method, probe->is_rack_app ? &hl_rack_app_tracer : &tracers[probe - hl_probes])) {
        hl_status_set(probe, HL_PROBE_ON);
    } else {
        note_absent(probe);
    }
}

static VALUE install_in(VALUE module) {
    for (const hl_probe *probe = hl_probes; probe < hl_probes + hl_probe_count; probe++) {
        hl_text name = hl_value_of(rb_mod_name(module)).text;
        if (is_same(name, probe->module)) {
            install(probe, module);
        } else if (is_same(name, hl_evidences[probe->evidence].expected_after)) {
            if (hl_status_of(probe) == HL_PROBE_UNUSED && hl_loaded_module(probe->module) == Qfalse) note_absent(probe);
        }
    }
    return Qnil;
}

static bool is_of_interest(hl_text name) {
    for (const hl_probe *probe = hl_probes; name.length > 0 && probe < hl_probes + hl_probe_count; probe++) {
        if (is_same(name, probe->module) || is_same(name, hl_evidences[probe->evidence].expected_after)) return true;
    }
    return false;
}

static void on_module_end(VALUE point, void *unused) {
    (void)unused;
    if (hl_counting_flags & HL_IS_CLOSED) return;
    VALUE module = rb_tracearg_self(rb_tracearg_from_tracepoint(point));
    if (is_of_interest(hl_value_of(rb_mod_name(module)).text) && hl_session_is_ready())
        hl_uncounted(install_in, module);
}

void hl_probes_watch(void) {
    if (!hl_status_prepare() || !(tracers = hl_allocate(hl_probe_count * sizeof *tracers))) return;
    hl_reflection_prepare();
    for (const hl_probe *probe = hl_probes; probe < hl_probes + hl_probe_count; probe++) {
        tracers[probe - hl_probes] = hl_tracer_for(probe);
        /* Install the probe now if its module exists already, as Ruby's own classes do, and libraries given with -r. */
        VALUE module = hl_loaded_module(probe->module);
        if (RTEST(module)) install(probe, module);
    }
    VALUE point = rb_tracepoint_new(Qnil, RUBY_EVENT_END, on_module_end, NULL);
    rb_gc_register_mark_object(point);
    rb_tracepoint_enable(point);
}
