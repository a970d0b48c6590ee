#include "probes/status.h"

#include <stdio.h>
#include <string.h>

#include "base/own_memory.h"

static hl_probe_state *states;
static uint32_t verb_bits, named_kind_bits;

bool hl_status_prepare(void) { return (states = hl_allocate(hl_probe_count * sizeof *states)); }

hl_probe_state hl_status_of(const hl_probe *probe) { return states[probe - hl_probes]; }

bool hl_status_has_verb(hl_verb verb) { return verb_bits >> verb & 1; }

bool hl_status_can_name(hl_unit_kind kind) { return named_kind_bits >> kind & 1; }

static void collect_verbs(void) {
    verb_bits = named_kind_bits = 0;
    for (const hl_probe *probe = hl_probes; probe < hl_probes + hl_probe_count; probe++) {
        if (hl_status_of(probe) != HL_PROBE_ON) continue;
        /* Assume that a framework with a probed Rack app will name its requests. Rails loads the class that does so
         * only during the first request, so that probe is not on yet. */
        if (probe->is_rack_app) named_kind_bits |= 1u << HL_REQUEST;
        for (size_t i = 0; i < probe->action_count; i++) {
            verb_bits |= 1u << probe->actions[i].verb;
            if (probe->actions[i].verb == HL_NAME_CALL) named_kind_bits |= 1u << probe->actions[i].kind;
        }
    }
}

static const hl_probe *first_fault(uint32_t evidence) {
    for (const hl_probe *probe = hl_probes; probe < hl_probes + hl_probe_count; probe++) {
        hl_probe_state state = hl_status_of(probe);
        if (probe->evidence == evidence && (state == HL_PROBE_ABSENT || state == HL_PROBE_FAILED)) return probe;
    }
    return NULL;
}

static void report(void) {
    hl_probe_report report = {.counts_queries = hl_status_has_verb(HL_COUNT_QUERY)};
    for (uint32_t evidence = 0; evidence < hl_evidence_count; evidence++) {
        const hl_probe *probe = first_fault(evidence);
        if (!probe) continue;
        size_t length = strlen(report.failures);
        snprintf(report.failures + length, sizeof report.failures - length, "%s %s%c%s\n", hl_evidences[evidence].name,
                 probe->module.bytes, probe->is_singleton ? '.' : '#', probe->method);
    }
    hl_capture_report_probes(&report);
}

void hl_status_set(const hl_probe *probe, hl_probe_state state) {
    if (hl_status_of(probe) == state || hl_status_of(probe) == HL_PROBE_FAILED) return;
    states[probe - hl_probes] = state;
    collect_verbs();
    report();
}
