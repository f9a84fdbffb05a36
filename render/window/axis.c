#include "render/window/axis.h"

#include <math.h>
#include <stdio.h>

double window_plot_x(const window_plot *plot, double value)
{
    return plot->area.x + (value - plot->left) / (plot->right - plot->left) * plot->area.w;
}

double window_plot_y(const window_plot *plot, double value)
{
    return plot->area.y + (plot->top - value) / (plot->top - plot->bottom) * plot->area.h;
}

double window_round_step(double span, double parts)
{
    double least = span / fmax(parts, 1), decade = pow(10, floor(log10(least)));
    double factor = least / decade;
    return decade * (factor <= 1 ? 1 : factor <= 2 ? 2 : factor <= 5 ? 5 : 10);
}

/* The multiples of `step` from `low` to `high` are (*first + i) * step; returns how many. */
static int count_ticks(double low, double high, double step, double *first)
{
    *first = ceil(low / step);
    double count = floor(high / step) - *first + 1;
    return count > 0 && count < 1000 ? (int)count : 0;
}

void window_draw_x_axis(window_canvas *canvas, const window_plot *plot, double least_step,
                        const char *unit)
{
    window_rect area = plot->area, labels = {area.x, area.y + area.h + 4, area.w, 14};
    double unit_width =
        window_text(canvas, labels, WINDOW_SMALL | WINDOW_RIGHT, WINDOW_DIM, "%s", unit);
    double step = fmax(window_round_step(plot->right - plot->left, area.w / 52), least_step), first;
    int count = count_ticks(plot->left, plot->right, step, &first);
    window_line(canvas, area.x, area.y + area.h, area.x + area.w, area.y + area.h, 1, WINDOW_FAINT);
    for (int i = 0; i < count; i++) {
        double value = (first + i) * step + 0.0, x = window_plot_x(plot, value);
        window_line(canvas, x, area.y + area.h, x, area.y + area.h + 3, 1, WINDOW_FAINT);
        if (x + 22 < area.x + area.w - unit_width)
            window_text(canvas, (window_rect){x - 28, labels.y, 56, labels.h},
                        WINDOW_SMALL | WINDOW_CENTRE, WINDOW_DIM, "%g", value);
    }
}

void window_draw_y_axis(window_canvas *canvas, const window_plot *plot)
{
    window_rect area = plot->area;
    double step = window_round_step(plot->top - plot->bottom, fmin(area.h / 18, 12)), first;
    int count = count_ticks(plot->bottom, plot->top, step, &first);
    for (int i = 0; i < count; i++) {
        double value = (first + i) * step + 0.0, y = window_plot_y(plot, value);
        window_line(canvas, area.x, y, area.x + area.w, y, 1,
                    value == 0 ? WINDOW_FAINT : WINDOW_RAISED);
        window_text(canvas, (window_rect){area.x - 48, y - 7, 42, 14}, WINDOW_SMALL | WINDOW_RIGHT,
                    WINDOW_DIM, "%g", value);
    }
}

window_unit window_short_unit(const window_report *report)
{
    if (report->tick_s > 0)
        return (window_unit){report->tick_s * 1e9, "ns"};
    return (window_unit){1 / report->period, "clocks"};
}

window_bit window_bit_time(const window_report *report)
{
    double ps = report->period * report->tick_s * 1e12 / LVDS_SLOTS;
    return ps > 0 ? (window_bit){ps, "ps", 0} : (window_bit){1, "bits", 2};
}

window_figure window_time_figure(const window_report *report, double tick, int decimals)
{
    window_figure figure;
    double seconds = tick * report->tick_s, size = fabs(seconds);
    if (report->tick_s <= 0)
        snprintf(figure.text, sizeof figure.text, "clock %.0f", tick / report->period);
    else if (size < 1e-3)
        snprintf(figure.text, sizeof figure.text, "%.*f µs", LVDS_MIN(decimals, 4), seconds * 1e6);
    else if (size < 1e3)
        snprintf(figure.text, sizeof figure.text, "%.*f ms", decimals, seconds * 1e3);
    else
        snprintf(figure.text, sizeof figure.text, "%.*f s", decimals, seconds);
    return figure;
}

window_figure window_signed(double value, int decimals)
{
    window_figure figure;
    bool zero = fabs(value) < 0.5 * pow(10, -decimals);
    snprintf(figure.text, sizeof figure.text, "%s%.*f",
             zero        ? ""
             : value < 0 ? "−"
                         : "+",
             decimals, fabs(value));
    return figure;
}
