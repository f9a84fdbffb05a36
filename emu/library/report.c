#include "emu/library/report.h"

#include <math.h>

static const lvdsemu_finding *const *list_findings(emu_public_findings *made,
                                                   const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        made->items[i] = (lvdsemu_finding){findings->items[i].id, findings->items[i].message};
        made->list[i] = &made->items[i];
    }
    made->list[findings->count] = NULL;
    return made->list;
}

static const lvdsemu_check *const *list_checks(emu_public_report *made)
{
    static const lvdsemu_verdict verdicts[] = {[LVDS_PASS] = LVDSEMU_PASS,
                                               [LVDS_FAIL] = LVDSEMU_FAIL,
                                               [LVDS_UNMEASURABLE] = LVDSEMU_UNMEASURABLE};
    for (size_t i = 0; i < made->report.checks.count; i++) {
        const emu_check_row *row = &made->report.checks.rows[i];
        made->checks[i] = (lvdsemu_check){
            row->id,  verdicts[row->status], row->measured, row->min, row->max, row->unit,
            row->note};
        made->check_list[i] = &made->checks[i];
    }
    made->check_list[made->report.checks.count] = NULL;
    return made->check_list;
}

static double known(double rate)
{
    return rate > 0 ? rate : NAN;
}

bool emu_public_report_make(emu_public_report *made, const emu_decoder *decoder)
{
    static const char *const polarities[] = {
        [LVDS_ABSENT] = NULL, [LVDS_ACTIVE_LOW] = "low", [LVDS_ACTIVE_HIGH] = "high"};
    emu_report *report = &made->report;
    if (!emu_decoder_report(decoder, report))
        return false;
    const lvds_timing *timing = &report->timing;
    const lvds_stat *stats = report->measurements.stats;
    double tick_ns = known(report->signal.tick_s) * 1e9;
    made->shown =
        (lvdsemu_report){.layout = report->detection.link.layout->name,
                         .mapping = report->detection.link.map.name,
                         .clock_hz = known(timing->clock_hz),
                         .refresh_hz = known(timing->refresh_hz),
                         .hactive = timing->hactive,
                         .hfront = timing->hfront,
                         .hsync = timing->hsync,
                         .hback = timing->hback,
                         .htotal = timing->htotal,
                         .vactive = timing->vactive,
                         .vfront = timing->vfront,
                         .vsync = timing->vsync,
                         .vback = timing->vback,
                         .vtotal = timing->vtotal,
                         .hsync_active = polarities[timing->hsync_active],
                         .vsync_active = polarities[timing->vsync_active],
                         .complete_frames = report->measurements.complete_frames,
                         .partial_frames = report->measurements.partial_frames,
                         .skew_left_right_clocks = lvds_stat_mean(&stats[LVDS_SKEW_LR]),
                         .skew_even_odd_ns = {lvds_stat_mean(&stats[LVDS_SKEW_EO_LEFT]) * tick_ns,
                                              lvds_stat_mean(&stats[LVDS_SKEW_EO_RIGHT]) * tick_ns},
                         .findings = list_findings(&made->findings, &report->findings),
                         .ambiguous = list_findings(&made->ambiguous, &report->detection.ambiguous),
                         .checks = list_checks(made),
                         .failed_checks = (int)emu_check_count(&made->report.checks, LVDS_FAIL)};
    return true;
}
