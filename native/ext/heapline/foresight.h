/* Programs repeat themselves, so the allocation that follows this one will mostly be the one that followed it last
 * time. Fetching its cache entries now, while the program runs, spares the hook most of its waits for memory. */
#ifndef HL_FORESIGHT_H
#define HL_FORESIGHT_H

#include "base.h"

#define HL_FORECAST_LENGTH 8

/* The addresses are only ever prefetched, so a stale one does no harm. */
typedef struct {
    _Alignas(64) const void *addresses[HL_FORECAST_LENGTH];
} hl_forecast;

HL_SHARED hl_forecast *hl_open_forecast;
HL_SHARED unsigned int hl_open_forecast_length;

/* Says that the allocation in hand reads this address. */
static inline void hl_foresight_note(const void *address) {
    hl_open_forecast->addresses[hl_open_forecast_length++ % HL_FORECAST_LENGTH] = address;
}

/* Ends the allocation in hand, which was counted in `row`, and fetches for the next. */
void hl_foresight_advance(uint32_t row);

#endif
