#include "emu/html/skew_chart.h"

#include <math.h>

#include "emu/html/markup.h"
#include "lvds/util.h"

enum { LEFT_RIGHT, EVEN_ODD, LANES = EVEN_ODD + 2 };
enum { WIDTH = 960, HEIGHT = 190, PLACES_LABELLED = 5 };

static double skew_of(const lvds_line *line, int series)
{
    if (series < LANES)
        return series == LEFT_RIGHT ? line->skew_lr : line->skew_eo[series - EVEN_ODD];
    return line->lane_delay[(series - LANES) / LVDS_MAX_LANES][(series - LANES) % LVDS_MAX_LANES];
}

/* Comparisons with NaN are false, so it gives way to any value. */
static void widen(emu_skew_column *column, int series, float low, float high)
{
    if (low < column->low[series] || isnan(column->low[series]))
        column->low[series] = low;
    if (high > column->high[series] || isnan(column->high[series]))
        column->high[series] = high;
}

static void halve(emu_skew_history *self)
{
    for (size_t i = 0; i < EMU_SKEW_COLUMNS / 2; i++) {
        const emu_skew_column *second = &self->columns[2 * i + 1];
        self->columns[i] = self->columns[2 * i];
        for (int series = 0; series < EMU_SKEW_SERIES; series++)
            widen(&self->columns[i], series, second->low[series], second->high[series]);
    }
    self->halvings++;
}

void emu_skew_history_add(emu_skew_history *self, const lvds_frame *frame)
{
    for (int y = 0; y < frame->height; y++) {
        if (!frame->lines[y].present)
            continue;
        if (self->lines >> self->halvings == EMU_SKEW_COLUMNS)
            halve(self);
        emu_skew_column *column = &self->columns[self->lines >> self->halvings];
        bool first = self->lines++ % ((int64_t)1 << self->halvings) == 0;
        if (first)
            *column = (emu_skew_column){.frame = frame->index, .line = y};
        for (int series = 0; series < EMU_SKEW_SERIES; series++) {
            float value = (float)skew_of(&frame->lines[y], series);
            if (first)
                column->low[series] = column->high[series] = value;
            widen(column, series, value, value);
        }
    }
}

/* Some of the series, on one scale. */
typedef struct chart {
    const char *title, *unit;
    int first, count;
    double scale; /* units to one of lvds_line's */
    const lvds_limit *limit;
} chart;

static int column_count(const emu_skew_history *history)
{
    return history->lines ? (int)((history->lines - 1) >> history->halvings) + 1 : 0;
}

/* Both are NaN if the series has no value. */
static void find_range(const emu_skew_history *history, int series, double *low, double *high)
{
    *low = *high = NAN;
    for (int i = 0; i < column_count(history); i++) {
        *low = fmin(*low, history->columns[i].low[series]);
        *high = fmax(*high, history->columns[i].high[series]);
    }
}

static const char *colour_of(int index)
{
    static const char *const colours[] = {"#0b6bcb", "#d9700a", "#1a8f4c", "#9340bf",
                                          "#b3315f", "#0c8c99", "#77700e", "#55606e"};
    return colours[(size_t)index % LVDS_COUNT(colours)];
}

static void draw_series(FILE *page, const emu_skew_history *history, const emu_html_plot *plot,
                        const chart *drawn, int series, const char *colour)
{
    fprintf(page, "<path fill='%s' stroke='%s' stroke-width='1.5' opacity='.8' d='", colour,
            colour);
    for (int i = 0, end; i < column_count(history); i = end) {
        float low = history->columns[i].low[series], high = history->columns[i].high[series];
        for (end = i + 1; end < column_count(history) && history->columns[end].low[series] == low &&
                          history->columns[end].high[series] == high;)
            end++;
        if (!isnan(low))
            fprintf(page, "M%.1f %.1fH%.1fV%.1fH%.1fz", emu_html_plot_x(plot, i),
                    emu_html_plot_y(plot, low * drawn->scale), emu_html_plot_x(plot, end),
                    emu_html_plot_y(plot, high * drawn->scale), emu_html_plot_x(plot, i));
    }
    fputs("'/>\n", page);
}

static void draw_places(FILE *page, const emu_skew_history *history, const emu_html_plot *plot)
{
    int count = column_count(history), step = (count + PLACES_LABELLED - 1) / PLACES_LABELLED;
    for (int i = 0; i < count && (i == 0 || count - i > count / 8); i += step) {
        char label[64];
        snprintf(label, sizeof label, "frame %lld, line %d", (long long)history->columns[i].frame,
                 history->columns[i].line);
        double x = emu_html_plot_x(plot, i);
        fprintf(page, "<path class='grid' d='M%.1f %.1fv%.1f'/>", x, plot->y, plot->height + 18);
        emu_html_label(page, x + 4, plot->y + plot->height + 15, "start", label);
    }
}

static void draw_limit(FILE *page, const emu_html_plot *plot, double value, bool usual)
{
    if (!(value >= plot->bottom && value <= plot->top))
        return;
    double y = emu_html_plot_y(plot, value);
    fprintf(page, "<path class='limit' d='M%.1f %.1fh%.1f'/>", plot->x, y, plot->width);
    emu_html_label(page, plot->x + plot->width - 4, y + (value > 0 ? 13 : -5), "end",
                   usual ? "usual limit" : "panel's limit");
}

static void name_series(const emu_report *report, int series, char *name, size_t size)
{
    if (series == LEFT_RIGHT) {
        snprintf(name, size, "right half");
    } else if (series < LANES) {
        snprintf(name, size, "port %d", 2 * (series - EVEN_ODD) + 1);
    } else {
        const lvds_port *port = &report->detection.link.ports[(series - LANES) / LVDS_MAX_LANES];
        int channel = port->lanes[(series - LANES) % LVDS_MAX_LANES].channel;
        snprintf(name, size, "%s",
                 channel >= 0 && (size_t)channel < report->signal.channel_count
                     ? lvds_signal_short_name(&report->signal, (size_t)channel)
                     : "none");
    }
}

/* How far from zero the chart's values go; NaN if it has none. */
static double reach_of(const emu_skew_history *history, const chart *drawn)
{
    double reach = NAN, low, high;
    for (int series = drawn->first; series < drawn->first + drawn->count; series++) {
        find_range(history, series, &low, &high);
        reach = fmax(reach, fmax(-low, high));
    }
    return reach * drawn->scale;
}

static void draw_legend(FILE *page, const emu_skew_history *history, const emu_report *report,
                        const chart *drawn)
{
    fputs("<ul class='legend'>", page);
    for (int series = drawn->first, shown = 0; series < drawn->first + drawn->count; series++) {
        double low, high;
        char name[LVDS_NAME_SIZE];
        find_range(history, series, &low, &high);
        if (isnan(low))
            continue;
        name_series(report, series, name, sizeof name);
        int decimals = drawn->scale > 100 && series >= LANES ? 0 : 2;
        fprintf(page, "<li><i style='background:%s'></i>", colour_of(shown++));
        emu_html_element(page, "span", "%s: %+.*f to %+.*f %s", name, decimals, low * drawn->scale,
                         decimals, high * drawn->scale, drawn->unit);
    }
    fputs("</ul>\n", page);
}

static void draw_chart(FILE *page, const emu_skew_history *history, const emu_report *report,
                       const chart *drawn)
{
    double least = drawn->limit->min * drawn->scale, most = drawn->limit->max * drawn->scale;
    double top = 1.15 * fmax(fmax(reach_of(history, drawn), 1e-3), fmax(-least, most));
    emu_html_plot plot = {56, 24, WIDTH - 60, HEIGHT - 46, 0, column_count(history), -top, top};
    emu_html_element(page, "h3", "%s", drawn->title);
    fprintf(page, "<svg viewBox='0 0 %d %d' role='img'>\n", WIDTH, HEIGHT);
    emu_html_y_axis(page, &plot, drawn->unit);
    draw_places(page, history, &plot);
    draw_limit(page, &plot, least, drawn->limit->usual);
    draw_limit(page, &plot, most, drawn->limit->usual);
    for (int series = drawn->first, shown = 0; series < drawn->first + drawn->count; series++) {
        double low, high;
        find_range(history, series, &low, &high);
        if (!isnan(low))
            draw_series(page, history, &plot, drawn, series, colour_of(shown++));
    }
    fputs("</svg>\n", page);
    draw_legend(page, history, report, drawn);
}

void emu_html_skew_charts(FILE *page, const emu_skew_history *history, const emu_report *report)
{
    const lvds_results *results = &report->results;
    double period = lvds_stat_mean(&report->measurements.stats[LVDS_PERIOD]);
    period = isnan(period) ? report->detection.period : period;
    double tick_s = report->signal.tick_s;
    bool timed = tick_s > 0;
    const chart charts[] = {
        {"Right half after left", "clocks", LEFT_RIGHT, 1, 1, &results->skew_lr.limit},
        {"Odd port after even", timed ? "ns" : "clocks", EVEN_ODD, 2,
         timed ? tick_s * 1e9 : 1 / period, &results->skew_eo[0].limit},
        {"Lanes after their clock", timed ? "ps" : "bits", LANES, EMU_SKEW_SERIES - LANES,
         timed ? period * tick_s * 1e12 / LVDS_SLOTS : 1, &results->lanes[0][0].skew.limit}};
    int shown = 0;
    for (size_t i = 0; i < LVDS_COUNT(charts); i++) {
        if (isnan(reach_of(history, &charts[i])))
            continue;
        if (shown++ == 0)
            fputs("<h2>Skew</h2><p class='aside'>The least and the greatest over every line of the "
                  "capture.</p>\n",
                  page);
        draw_chart(page, history, report, &charts[i]);
    }
}
