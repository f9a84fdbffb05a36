#include "emu/view/summary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/view/rewire.h"
#include "lvds/util.h"

_Static_assert(EMU_CHECK_MAX_ROWS <= WINDOW_MAX_CHECKS, "the report holds every check");

static int count_known(const lvds_timing *timing)
{
    const int counts[] = {timing->hactive, timing->hsync, timing->htotal,
                          timing->vactive, timing->vsync, timing->vtotal};
    int known = timing->refresh_hz > 0;
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        known += counts[i] != LVDS_UNKNOWN;
    return known;
}

/* A run of one frame cannot measure the frame's period, but an earlier run may have. */
static lvds_timing fullest_timing(view_deck *deck, const lvds_timing *measured)
{
    if (count_known(measured) < count_known(&deck->timing))
        return deck->timing;
    if (!view_deck_rewired(deck))
        deck->timing = *measured;
    return *measured;
}

static void find_panel(view_deck *deck)
{
    for (size_t i = 0; !deck->has_panel && emu_panel_builtin(i); i++)
        deck->has_panel = emu_panel_load(&deck->panel, emu_panel_builtin(i), NULL) == 0 &&
                          emu_panel_fits(&deck->panel, &deck->opened.link, &deck->timing);
}

static double least_seconds(const view_deck *deck, const lvds_layout *layout, emu_limit_id id)
{
    emu_limit limit = emu_panel_limit(&deck->panel, layout, id);
    return limit.stated ? limit.min * emu_limit_types[id].scale : NAN;
}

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

static void describe_panel(const view_deck *deck, const emu_report *report, window_panel *panel)
{
    panel->skew_lr_clocks = panel->skew_eo_s = panel->setup_s = panel->hold_s = NAN;
    if (!deck->has_panel)
        return;
    const lvds_layout *layout = report->detection.link.layout;
    lvds_expected expected = emu_panel_expected(&deck->panel, layout);
    snprintf(panel->name, sizeof panel->name, "%s",
             deck->panel.name[0] ? deck->panel.name : "panel");
    panel->declared = deck->input->decoding.link.panel != NULL;
    panel->skew_lr_clocks = expected.skew_lr_clocks;
    panel->skew_eo_s = expected.skew_eo_s;
    panel->setup_s = least_seconds(deck, layout, EMU_SETUP);
    panel->hold_s = least_seconds(deck, layout, EMU_HOLD);
    if (!deck->checker)
        return;
    emu_check_table table;
    emu_checker_table(deck->checker, report, &table);
    panel->check_count = table.count;
    for (size_t i = 0; i < table.count; i++)
        panel->checks[i] = convert_check(&table.rows[i]);
}

window_report *view_summarise(view_deck *deck)
{
    emu_report report;
    window_report *summary = calloc(1, sizeof *summary);
    if (!summary || !emu_decoder_report(deck->decoder, &report)) {
        free(summary);
        return NULL;
    }
    snprintf(summary->format, sizeof summary->format, "%s", deck->source->info.format);
    summary->tick_s = report.signal.tick_s;
    summary->resolution_s = report.signal.resolution_s;
    summary->period = deck->opened.period;
    summary->opened = deck->opened.link;
    summary->link = view_rewire(&deck->opened.link, &deck->settings.rewiring, summary->origins);
    memcpy(summary->names, deck->names, sizeof summary->names);
    summary->timing = fullest_timing(deck, &report.timing);
    summary->measurements = report.measurements;
    summary->first_frame = deck->first_given;
    summary->last_frame = deck->last_given;
    summary->whole = deck->finished && deck->from_start && deck->first_given == 0;
    summary->thorough = deck->options.thorough;
    summary->findings = report.findings;
    summary->ambiguous = deck->opened.ambiguous;
    find_panel(deck);
    describe_panel(deck, &report, &summary->panel);
    return summary;
}
