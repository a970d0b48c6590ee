#include "foresight.h"

#define FORECAST_COUNT 8192

static hl_forecast forecasts[FORECAST_COUNT];

hl_forecast *hl_open_forecast = forecasts;
unsigned int hl_open_forecast_length;

void hl_foresight_advance(uint32_t row) {
    hl_forecast *next = &forecasts[row % FORECAST_COUNT];
    hl_foresight_note(next);
#pragma GCC unroll 8
    for (size_t i = 0; i < HL_FORECAST_LENGTH; i++) {
        __builtin_prefetch(next->addresses[i]);
        next->addresses[i] = next;
    }
    hl_open_forecast = next;
    hl_open_forecast_length = 0;
}
