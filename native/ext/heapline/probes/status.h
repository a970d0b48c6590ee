/* Tracks which probes work. If one does not, the capture's header lists its kind of evidence as missing. */
#ifndef HL_PROBES_STATUS_H
#define HL_PROBES_STATUS_H

#include "probes/probe.h"

typedef enum {
    HL_PROBE_UNUSED, /* the program has not loaded its library */
    HL_PROBE_ABSENT, /* the library lacks the method, so far */
    HL_PROBE_ON,
    HL_PROBE_FAILED, /* a value that it requires was missing; the probe stays off */
} hl_probe_state;

/* False when out of memory. */
bool hl_status_prepare(void);

hl_probe_state hl_status_of(const hl_probe *probe);
void hl_status_set(const hl_probe *probe, hl_probe_state state);

/* Whether any probe that is on has an action with this verb, and whether any will name calls of this kind. */
bool hl_status_has_verb(hl_verb verb);
bool hl_status_can_name(hl_unit_kind kind);

#endif
