#include "units/peak.h"

static int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }

void hl_peak_add(hl_peak *peak, int64_t change_bytes, int64_t least_jump_bytes) {
    /* What the program frees may be older than this peak's own objects. */
    change_bytes = larger(change_bytes, peak->allocated_at_survey - peak->allocated_bytes);
    peak->allocated_bytes += change_bytes;
    peak->unswept_bytes += change_bytes;
    peak->bound_bytes += change_bytes;
    peak->ceiling_bytes = larger(peak->ceiling_bytes, peak->bound_bytes);
    if (change_bytes >= least_jump_bytes && peak->held_bytes + change_bytes > peak->peak_bytes * HL_PEAK_STEP) {
        peak->jump_bytes = larger(peak->jump_bytes, change_bytes);
    }
}

void hl_peak_after_sweep(hl_peak *peak, int64_t freed_bytes) {
    peak->unswept_bytes = larger(peak->unswept_bytes - larger(freed_bytes - peak->freed_bytes, 0), 0);
    peak->freed_bytes = freed_bytes;
    if (peak->unswept_bytes < peak->bound_bytes) peak->bound_bytes = peak->unswept_bytes;
    peak->survivor_bytes = peak->unswept_bytes - (peak->allocated_bytes - peak->allocated_at_marking);
    if (peak->survivor_bytes < peak->survivors_at_survey) peak->survivors_at_survey = peak->survivor_bytes;
    peak->next_check_at = 0;
}

hl_need hl_peak_need(const hl_peak *peak, hl_peak_history history, int64_t floor_bytes, double step) {
    const int64_t coarse_bytes = 2 * peak->peak_bytes < HL_FINE_PEAK_BYTES ? 2 * peak->peak_bytes : HL_FINE_PEAK_BYTES;
    const double target_bytes =
        (double)larger(larger(floor_bytes, coarse_bytes), (int64_t)((double)peak->peak_bytes * step));
    if ((double)peak->bound_bytes < target_bytes) return HL_NO_NEED;
    const int64_t unsurveyed_bytes = peak->allocated_bytes - peak->allocated_at_survey;
    if ((double)peak->held_bytes + peak->kept_share * (double)unsurveyed_bytes >= target_bytes) return HL_GROWING;
    const int64_t known_bytes = larger(history.peak_bytes, peak->peak_bytes);
    if (peak->jump_bytes >= HL_FINE_PEAK_BYTES &&
        (double)(peak->held_bytes + peak->jump_bytes) > (double)known_bytes * step)
        return HL_GROWING;

    const double likely_bytes =
        (double)(peak->jump_bytes > 0 ? peak->bound_bytes
                                      : peak->held_bytes + peak->survivor_bytes - peak->survivors_at_survey);
    if (likely_bytes >= target_bytes && likely_bytes >= (double)history.peak_bytes * step) return HL_LIKELY_GROWTH;
    bool is_unknown = unsurveyed_bytes >= peak->allocated_at_survey &&
                      (double)peak->allocated_bytes > (double)history.allocated_bytes * step;
    return is_unknown ? HL_UNKNOWN : HL_ROUTINE;
}

bool hl_peak_note_survey(hl_peak *peak, int64_t held_bytes, int64_t most_bytes, int64_t floor_bytes) {
    const int64_t unsurveyed_bytes = peak->allocated_bytes - peak->allocated_at_survey;
    /* A survey that another peak called for may come too soon after the last to give a rate. */
    if (unsurveyed_bytes >= floor_bytes / 16) {
        double share = (double)(held_bytes - peak->held_bytes) / (double)unsurveyed_bytes;
        peak->kept_share = share < 0 ? 0 : share > 1 ? 1 : share;
    }
    peak->is_measured |= peak->bound_bytes >= floor_bytes;
    peak->held_bytes = peak->bound_bytes = held_bytes;
    peak->unswept_bytes = larger(peak->unswept_bytes, held_bytes);
    peak->survivor_bytes = peak->survivors_at_survey = larger(peak->survivor_bytes, held_bytes);
    peak->allocated_at_survey = peak->allocated_bytes;
    peak->jump_bytes = 0;
    peak->next_check_at = 0;
    peak->ceiling_bytes = larger(peak->ceiling_bytes, most_bytes);
    if (most_bytes <= peak->peak_bytes) return false;
    peak->peak_bytes = most_bytes;
    return true;
}
