#include "render/window/verdict.h"

#include <math.h>

#include "render/window/axis.h"

double window_line_skew(const window_report *report, const lvds_line *line, window_skew which)
{
    if (!line->present)
        return NAN;
    if (which == WINDOW_LEFT_RIGHT)
        return line->skew_lr;
    return line->skew_eo[which == WINDOW_EVEN_ODD_RIGHT] * window_short_unit(report).per_tick;
}

lvds_result window_skew_result(const window_report *report, window_skew which)
{
    if (which == WINDOW_LEFT_RIGHT)
        return report->results.skew_lr;
    lvds_result result = report->results.skew_eo[which == WINDOW_EVEN_ODD_RIGHT];
    double per_tick = window_short_unit(report).per_tick;
    result.worst *= per_tick;
    result.limit.min *= per_tick;
    result.limit.max *= per_tick;
    result.limit.uncertainty *= per_tick;
    return result;
}

/* `subject` is followed by the result's worst value and the limit on that side. */
static window_verdict describe(const char *subject, lvds_result result, const char *unit)
{
    window_verdict verdict = {.status = result.verdict};
    char *text = verdict.text;
    double limit = result.worst < 0 ? -result.limit.min : result.limit.max;
    if (isnan(result.worst))
        return (window_verdict){LVDS_UNMEASURABLE, "No line has yet been timed on both ports"};
    if (fabs(result.worst) < 0.005)
        lvds_append(text, sizeof verdict.text, "%s in step", subject);
    else
        lvds_append(text, sizeof verdict.text, "%s up to %.2f %s %s", subject, fabs(result.worst),
                    unit, result.worst > 0 ? "late" : "early");
    if (!isnan(limit))
        lvds_append(text, sizeof verdict.text, "; %s limit %.3g",
                    result.limit.usual ? "usual" : "panel's", limit);
    if (result.verdict == LVDS_UNMEASURABLE)
        lvds_append(text, sizeof verdict.text, "; too few samples to tell");
    else if (result.verdict == LVDS_PASS && fabs(result.worst) > limit)
        lvds_append(text, sizeof verdict.text, "; uncertainty ±%.2g", result.limit.uncertainty);
    return verdict;
}

window_verdict window_left_right_verdict(const window_report *report)
{
    return describe("Right half", report->results.skew_lr, "clocks");
}

window_verdict window_even_odd_verdict(const window_report *report)
{
    lvds_result left = window_skew_result(report, WINDOW_EVEN_ODD_LEFT);
    lvds_result worse = lvds_result_worse(left, window_skew_result(report, WINDOW_EVEN_ODD_RIGHT));
    return describe(worse.worst == left.worst ? "Odd port 1" : "Odd port 3", worse,
                    window_short_unit(report).name);
}
