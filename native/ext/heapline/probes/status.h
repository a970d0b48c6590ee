/* Which probes work. Where one does not, its evidence is missing, and the capture's header says so. */
#ifndef HL_PROBES_STATUS_H
#define HL_PROBES_STATUS_H

#include "probes/probe.h"

typedef enum {
    HL_PROBE_UNUSED, /* the program has not loaded its library */
    HL_PROBE_ABSENT, /* the library lacks the method, so far */
    HL_PROBE_ON,
    HL_PROBE_FAILED, /* it did not find what it reads. This is final. */
} hl_probe_state;

/* False when out of memory. */
bool hl_status_prepare(void);

hl_probe_state hl_status_of(const hl_probe *probe);
void hl_status_set(const hl_probe *probe, hl_probe_state state);

/* Whether any probe that is on has an action with this verb; and one that names calls of this kind. */
bool hl_status_has_verb(hl_verb verb);
bool hl_status_can_name(hl_unit_kind kind);

#endif
