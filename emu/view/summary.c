#include "emu/view/summary.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

_Static_assert(EMU_CHECK_MAX_ROWS <= WINDOW_MAX_CHECKS, "the report holds every check");

static window_check convert_check(const emu_check_row *row)
{
    window_check check = {
        .status = row->status, .measured = row->measured, .min = row->min, .max = row->max};
    snprintf(check.id, sizeof check.id, "%s", row->id);
    snprintf(check.unit, sizeof check.unit, "%s", row->unit);
    if (row->status == LVDS_FAIL && row->place.frame >= 0) {
        lvds_append(check.note, sizeof check.note, "first in frame %lld",
                    (long long)row->place.frame);
        if (row->place.line >= 0)
            lvds_append(check.note, sizeof check.note, ", line %d", row->place.line);
    }
    if (row->note[0])
        lvds_append(check.note, sizeof check.note, "%s%s", check.note[0] ? ": " : "", row->note);
    return check;
}

static void name_wires(window_report *summary, const lvds_signal *signal)
{
    for (int p = 0; p < summary->opened.layout->port_count; p++) {
        const lvds_port *port = &summary->opened.ports[p];
        for (int wire = 0; wire <= port->lane_count; wire++) {
            int channel = wire ? port->lanes[wire - 1].channel : port->clock;
            if (channel >= 0)
                snprintf(summary->names[p][wire], WINDOW_NAME_SIZE, "%s",
                         lvds_signal_short_name(signal, (size_t)channel));
        }
    }
}

static void copy_eyes(window_report *summary, const emu_report *report, float *densities)
{
    for (size_t c = 0; c < report->signal.channel_count; c++)
        summary->analog |= report->signal.channels[c].volts != NULL;
    summary->eyes = report->eyes;
    for (int i = 0; i < report->eyes.count; i++, densities += LVDS_EYE_CELLS) {
        lvds_eye_diagram *eye = &summary->eyes.lanes[i];
        if (eye->density)
            eye->density = memcpy(densities, eye->density, LVDS_EYE_CELLS * sizeof *densities);
    }
}

window_report *view_summarise(const emu_report *report, const lvds_link *opened,
                              const window_rewiring *rewiring, const emu_panel *panel)
{
    window_report *summary =
        calloc(1, sizeof *summary + (size_t)report->eyes.count * LVDS_EYE_CELLS * sizeof(float));
    if (!summary)
        return NULL;
    const lvds_stat *periods = &report->measurements.stats[LVDS_PERIOD];
    summary->tick_s = report->signal.tick_s;
    summary->resolution_s = report->signal.resolution_s;
    summary->period = periods->count ? lvds_stat_mean(periods) : report->detection.period;
    summary->tick_scale = report->tick_scale;
    summary->opened = *opened;
    summary->link = report->detection.link;
    window_port_order(opened->layout->port_count, rewiring->order, summary->origins);
    name_wires(summary, &report->signal);
    summary->timing = report->timing;
    summary->measurements = report->measurements;
    summary->results = report->results;
    copy_eyes(summary, report, (float *)(summary + 1));
    summary->findings = report->findings;
    summary->ambiguous = report->detection.ambiguous;
    if (panel)
        snprintf(summary->panel.name, sizeof summary->panel.name, "%s",
                 panel->name[0] ? panel->name : "panel");
    summary->panel.check_count = report->checks.count;
    for (size_t i = 0; i < report->checks.count; i++)
        summary->panel.checks[i] = convert_check(&report->checks.rows[i]);
    return summary;
}
