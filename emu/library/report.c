#include "emu/library/report.h"

#include <math.h>
#include <stdio.h>

#include "emu/panel/text.h"
#include "lvds/modes.h"
#include "lvds/util.h"

static const lvdsemu_verdict verdicts[] = {[LVDS_PASS] = LVDSEMU_PASS,
                                           [LVDS_FAIL] = LVDSEMU_FAIL,
                                           [LVDS_UNMEASURABLE] = LVDSEMU_UNMEASURABLE};

static lvdsemu_finding public_finding(const lvds_finding *finding)
{
    const lvds_occurrence *where = &finding->where;
    if (where->count == 0)
        return (lvdsemu_finding){finding->id, finding->message, -1, -1, NAN, -1};
    return (lvdsemu_finding){finding->id, finding->message, where->frame,
                             where->line, finding->time_s,  where->count};
}

static const lvdsemu_finding *const *list_findings(emu_public_findings *made,
                                                   const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        made->items[i] = public_finding(&findings->items[i]);
        made->list[i] = &made->items[i];
    }
    made->list[findings->count] = NULL;
    return made->list;
}

static const lvdsemu_check *const *list_checks(emu_public_report *made)
{
    for (size_t i = 0; i < made->report.checks.count; i++) {
        const emu_check_row *row = &made->report.checks.rows[i];
        made->checks[i] = (lvdsemu_check){.id = row->id,
                                          .verdict = verdicts[row->status],
                                          .measured = row->measured,
                                          .min = row->min,
                                          .max = row->max,
                                          .unit = row->unit,
                                          .note = row->note,
                                          .count = row->count,
                                          .violations = row->violations,
                                          .frame = row->place.frame,
                                          .line = row->place.line,
                                          .time_s = row->time_s};
        made->check_list[i] = &made->checks[i];
    }
    made->check_list[made->report.checks.count] = NULL;
    return made->check_list;
}

static double known(double rate)
{
    return rate > 0 ? rate : NAN;
}

/* The members that a mode and the report share. */
#define TIMING_MEMBERS(timing)                                                                     \
    .clock_hz = known((timing).clock_hz), .refresh_hz = known((timing).refresh_hz),                \
    .hactive = (timing).hactive, .hfront = (timing).hfront, .hsync = (timing).hsync,               \
    .hback = (timing).hback, .htotal = (timing).htotal, .vactive = (timing).vactive,               \
    .vfront = (timing).vfront, .vsync = (timing).vsync, .vback = (timing).vback,                   \
    .vtotal = (timing).vtotal, .hsync_active = polarities[(timing).hsync_active],                  \
    .vsync_active = polarities[(timing).vsync_active]

static const char *const polarities[] = {
    [LVDS_ABSENT] = NULL, [LVDS_ACTIVE_LOW] = "low", [LVDS_ACTIVE_HIGH] = "high"};

static const lvdsemu_mode *const *list_modes(emu_public_report *made)
{
    const emu_report *report = &made->report;
    lvds_mode_list list;
    lvds_modes_list(&report->measurements, &list);
    int count = 0;
    for (; count < list.count && list.modes[count].frames; count++) {
        const lvds_mode *mode = &list.modes[count];
        lvds_timing timing = lvds_mode_timing(&report->measurements, mode,
                                              report->detection.link.layout, report->signal.tick_s);
        made->modes[count] =
            (lvdsemu_mode){mode->first_frame, mode->frames, TIMING_MEMBERS(timing)};
        made->mode_list[count] = &made->modes[count];
    }
    made->mode_list[count] = NULL;
    return made->mode_list;
}

static const char *name_of(const emu_report *report, int channel)
{
    return channel < 0 ? NULL : report->signal.channels[channel].name;
}

static const lvdsemu_port *const *list_ports(emu_public_report *made)
{
    const lvds_link *link = &made->report.detection.link;
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        made->ports[p] = (lvdsemu_port){name_of(&made->report, port->clock), port->lane_count, {0}};
        for (int lane = 0; lane < port->lane_count; lane++)
            made->ports[p].lanes[lane] = name_of(&made->report, port->lanes[lane].channel);
        made->port_list[p] = &made->ports[p];
    }
    made->port_list[link->layout->port_count] = NULL;
    return made->port_list;
}

static const char *const *list_inverted(emu_public_report *made)
{
    int channels[LVDS_MAX_WIRES];
    int count = lvds_link_inverted(&made->report.detection.link, channels);
    for (int i = 0; i <= count; i++)
        made->inverted[i] = i < count ? name_of(&made->report, channels[i]) : NULL;
    return made->inverted;
}

static const lvdsemu_analog_channel *const *list_analog_channels(emu_public_report *made)
{
    const lvds_signal *signal = &made->report.signal;
    size_t count = 0;
    for (size_t c = 0; c < signal->channel_count && count < LVDS_COUNT(made->channels); c++) {
        const lvds_channel *channel = &signal->channels[c];
        if (!channel->volts)
            continue;
        made->channels[count] =
            (lvdsemu_analog_channel){channel->name, channel->volts->min, channel->volts->max};
        made->channel_list[count] = &made->channels[count];
        count++;
    }
    made->channel_list[count] = NULL;
    return made->channel_list;
}

static const lvdsemu_eye *const *list_eyes(emu_public_report *made)
{
    const lvds_eye_diagrams *eyes = &made->report.eyes;
    for (int i = 0; i < eyes->count; i++) {
        const lvds_eye_diagram *eye = &eyes->lanes[i];
        made->eyes[i] = (lvdsemu_eye){.channel = name_of(&made->report, eye->channel),
                                      .port = eye->port,
                                      .lane = eye->lane,
                                      .height_mv = eye->height_v * 1e3,
                                      .width_ps = eye->width_bits * eyes->bit_s * 1e12,
                                      .verdict = verdicts[eye->verdict],
                                      .bits = eye->bits,
                                      .violations = eye->violations};
        made->eye_list[i] = &made->eyes[i];
    }
    made->eye_list[eyes->count] = NULL;
    return made->eye_list;
}

const char *const *emu_list_doubts(const lvds_doubt *doubt, const char **list)
{
    const char **next = list;
    if (*doubt->guess)
        *next++ = doubt->guess;
    if (*doubt->bits)
        *next++ = doubt->bits;
    *next = NULL;
    return list;
}

static void describe_failed_check(const emu_check_row *row, char *text)
{
    emu_figure least = emu_format_figure(row->min, 3), most = emu_format_figure(row->max, 3);
    snprintf(text, EMU_PROBLEM_SIZE, "%s: ", row->id);
    if (!isnan(row->measured))
        lvds_append(text, EMU_PROBLEM_SIZE, "%s %s, where ",
                    emu_format_figure(row->measured, 3).text, row->unit);
    if (row->min == row->max || isnan(row->min) || isnan(row->max))
        lvds_append(text, EMU_PROBLEM_SIZE, "the panel takes %s%s",
                    isnan(row->min)   ? "at most "
                    : isnan(row->max) ? "at least "
                                      : "",
                    isnan(row->min) ? most.text : least.text);
    else
        lvds_append(text, EMU_PROBLEM_SIZE, "the panel takes %s to %s", least.text, most.text);
    if (row->place.frame >= 0)
        lvds_append(text, EMU_PROBLEM_SIZE, "; first in frame %lld", (long long)row->place.frame);
    if (row->place.frame >= 0 && row->place.line >= 0)
        lvds_append(text, EMU_PROBLEM_SIZE, ", line %d", row->place.line);
    if (*row->note)
        lvds_append(text, EMU_PROBLEM_SIZE, "; %s", row->note);
}

static const char *const *list_problems(emu_public_report *made)
{
    const emu_report *report = &made->report;
    size_t count = 0;
    for (size_t i = 0; i < report->findings.count; i++)
        snprintf(made->problems[count++], EMU_PROBLEM_SIZE, "%s: %s", report->findings.items[i].id,
                 report->findings.items[i].message);
    for (size_t i = 0; i < report->checks.count; i++)
        if (report->checks.rows[i].status == LVDS_FAIL)
            describe_failed_check(&report->checks.rows[i], made->problems[count++]);
    for (size_t i = 0; i <= count; i++)
        made->problem_list[i] = i < count ? made->problems[i] : NULL;
    return made->problem_list;
}

bool emu_public_report_make(emu_public_report *made, const emu_decoder *decoder)
{
    emu_report *report = &made->report;
    if (!emu_decoder_report(decoder, report))
        return false;
    const lvds_stat *stats = report->measurements.stats;
    double tick_ns = known(report->signal.tick_s) * 1e9;
    made->doubt = lvds_doubt_of(&report->detection.ambiguous, &report->findings);
    made->shown =
        (lvdsemu_report){.layout = report->detection.link.layout->name,
                         .mapping = report->detection.link.map.name,
                         TIMING_MEMBERS(report->timing),
                         .complete_frames = report->measurements.complete_frames,
                         .partial_frames = report->measurements.partial_frames,
                         .skew_left_right_clocks = lvds_stat_mean(&stats[LVDS_SKEW_LR]),
                         .skew_even_odd_ns = {lvds_stat_mean(&stats[LVDS_SKEW_EO_LEFT]) * tick_ns,
                                              lvds_stat_mean(&stats[LVDS_SKEW_EO_RIGHT]) * tick_ns},
                         .findings = list_findings(&made->findings, &report->findings),
                         .ambiguous = list_findings(&made->ambiguous, &report->detection.ambiguous),
                         .checks = list_checks(made),
                         .failed_checks = (int)emu_check_count(&made->report.checks, LVDS_FAIL),
                         .modes = list_modes(made),
                         .doubts = emu_list_doubts(&made->doubt, made->doubt_list),
                         .problems = list_problems(made),
                         .ports = list_ports(made),
                         .inverted = list_inverted(made),
                         .analog_channels = list_analog_channels(made),
                         .eyes = list_eyes(made)};
    return true;
}
