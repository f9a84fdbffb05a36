#include "render/window/verdict.h"

#include <math.h>

#include "render/window/axis.h"

/* What measuring one line is good to, at four samples a bit. Within that, skew counts as steady. */
#define CLOCKS_NOISE 0.05
#define NS_NOISE 0.15

double window_line_skew(const window_report *report, const lvds_line *line, window_skew which)
{
    if (!line->present)
        return NAN;
    if (which == WINDOW_LEFT_RIGHT)
        return line->skew_lr;
    return line->skew_eo[which == WINDOW_EVEN_ODD_RIGHT] * window_short_unit(report).per_tick;
}

double window_skew_limit(const window_report *report, window_skew which)
{
    if (which == WINDOW_LEFT_RIGHT)
        return report->panel.skew_lr_clocks;
    return report->tick_s > 0 ? report->panel.skew_eo_s * 1e9 : NAN;
}

lvds_stat window_frame_skew(const window_scene *scene, window_skew which)
{
    lvds_stat stat = {0};
    for (int y = 0; y < scene->frame->height; y++) {
        double skew = window_line_skew(scene->report, &scene->frame->lines[y], which);
        if (isfinite(skew))
            lvds_stat_add(&stat, skew);
    }
    return stat;
}

/* Appends "4.6 clocks late", and returns the size of the skew as it was stated. */
static double describe_skew(window_verdict *verdict, const lvds_stat *stat, double noise,
                            int decimals, const char *unit)
{
    bool steady = stat->max - stat->min <= 4 * noise;
    double skew = steady ? lvds_stat_mean(stat) : stat->max > -stat->min ? stat->max : stat->min;
    double size = round(fabs(skew) * pow(10, decimals)) / pow(10, decimals);
    if (size == 0)
        lvds_append(verdict->text, sizeof verdict->text, "in step");
    else
        lvds_append(verdict->text, sizeof verdict->text, "%s%.*f %s %s", steady ? "" : "up to ",
                    decimals, size, unit, skew > 0 ? "late" : "early");
    return size;
}

static void judge(window_verdict *verdict, double size, double limit)
{
    if (isnan(limit)) {
        verdict->status = LVDS_UNMEASURABLE;
        lvds_append(verdict->text, sizeof verdict->text, "; no limit known");
        return;
    }
    verdict->status = size > limit ? LVDS_FAIL : LVDS_PASS;
    lvds_append(verdict->text, sizeof verdict->text, "; limit %g", limit);
}

window_verdict window_left_right_verdict(const window_scene *scene)
{
    lvds_stat stat = window_frame_skew(scene, WINDOW_LEFT_RIGHT);
    if (stat.count == 0)
        return (window_verdict){LVDS_UNMEASURABLE, "Left/right skew: no line has both halves"};
    double limit = window_skew_limit(scene->report, WINDOW_LEFT_RIGHT);
    /* Near the limit, tenths would hide which side of it the skew lies on. */
    int decimals = fabs(fabs(lvds_stat_mean(&stat)) - limit) < 0.1 ? 2 : 1;
    window_verdict verdict = {.text = "Right half "};
    judge(&verdict, describe_skew(&verdict, &stat, CLOCKS_NOISE, decimals, "clocks"), limit);
    return verdict;
}

window_verdict window_even_odd_verdict(const window_scene *scene)
{
    const window_report *report = scene->report;
    bool halves = report->link.layout->halves > 1, pairs = report->link.layout->port_count > 2;
    window_verdict verdict = {.text = "Odd pixels "};
    double worst = -1;
    for (window_skew which = WINDOW_EVEN_ODD_LEFT; which <= WINDOW_EVEN_ODD_RIGHT; which++) {
        lvds_stat stat = window_frame_skew(scene, which);
        if (stat.count == 0)
            continue;
        bool left = which == WINDOW_EVEN_ODD_LEFT;
        if (worst >= 0)
            lvds_append(verdict.text, sizeof verdict.text, ", ");
        worst = fmax(worst,
                     describe_skew(&verdict, &stat, NS_NOISE, 2, window_short_unit(report).name));
        if (halves)
            lvds_append(verdict.text, sizeof verdict.text, left ? " on the left" : " on the right");
        else if (pairs)
            lvds_append(verdict.text, sizeof verdict.text, " on port %d", left ? 1 : 3);
    }
    if (worst < 0)
        return (window_verdict){LVDS_UNMEASURABLE, "Even/odd skew: not measured in this frame"};
    judge(&verdict, worst, window_skew_limit(report, WINDOW_EVEN_ODD_LEFT));
    return verdict;
}

window_margin window_lane_margin(const window_report *report, const lvds_eye *eye)
{
    window_margin margin = {.status = LVDS_UNMEASURABLE, .spare = NAN};
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        if (eye->bins[bin] == 0)
            continue;
        margin.latest = (bin + 0.5) / LVDS_EYE_BINS - 0.5;
        if (!margin.seen)
            margin.earliest = margin.latest;
        margin.seen = true;
    }
    double bit_s = report->period * report->tick_s / LVDS_SLOTS;
    if (!margin.seen || bit_s <= 0 || isnan(report->panel.setup_s) || isnan(report->panel.hold_s))
        return margin;
    margin.spare = fmin(0.5 - margin.latest - report->panel.setup_s / bit_s,
                        0.5 + margin.earliest - report->panel.hold_s / bit_s);
    /* Sampling moves an edge by up to half a sample, and a bin blurs it by half its width. */
    double blur = report->resolution_s / 2 / bit_s + 0.5 / LVDS_EYE_BINS;
    if (margin.spare >= blur)
        margin.status = LVDS_PASS;
    else if (margin.spare < -blur)
        margin.status = LVDS_FAIL;
    return margin;
}
