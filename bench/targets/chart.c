/* The chart of speed by stage and instruction set, as SVG. */
#include <math.h>

#include "bench/targets/targets.h"
#include "lvds/util.h"

enum { LEFT = 150, PLOT = 560, TOP = 78, BAR = 13, ROW = 3 * BAR + 12, DECADES = 4 };

/* The axis is logarithmic, from a tenth of real time. */
static double x_of(double times_real_time)
{
    return LEFT + PLOT * LVDS_CLAMP((log10(times_real_time) + 1) / DECADES, 0, 1);
}

static void draw_row(FILE *out, const bench_row *row, int y)
{
    static const char *const colours[LVDS_ISA_COUNT] = {"", "#9aa5b1", "#e69f00", "#0072b2",
                                                        "#009e73"};
    fprintf(out, "<text x='%d' y='%d' text-anchor='end'>%s</text>\n", LEFT - 8, y + 2 * BAR - 2,
            row->stage);
    for (lvds_isa isa = 0; isa < LVDS_ISA_COUNT; isa++) {
        if (row->timings[isa].count == 0)
            continue;
        double speed = row->work.wire_s / bench_median(&row->timings[isa]), x = x_of(speed);
        fprintf(out, "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>", LEFT, y, x - LEFT,
                BAR - 2, colours[isa]);
        fprintf(out, "<text x='%.1f' y='%d' font-size='10'>%.*fx %s</text>\n", x + 4, y + BAR - 4,
                speed < 10, speed, lvds_isa_name(isa));
        y += BAR;
    }
}

static void draw_rule(FILE *out, double speed, int bottom, const char *style, int label_y,
                      const char *label)
{
    fprintf(out, "<path d='M%.1f %dV%d' %s/><text x='%.1f' y='%d' text-anchor='middle'>%s</text>\n",
            x_of(speed), TOP - 8, bottom, style, x_of(speed), label_y, label);
}

int bench_write_chart(const char *path, const bench_run *run, lvds_error *error)
{
    static const char *const marks[DECADES + 1] = {"0.1x", "1x", "10x", "100x", "1000x"};
    FILE *out = fopen(path, "w");
    if (!out)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "%s: %m", path);
    const bench_table *table = &run->table;
    int bottom = TOP + ROW * (int)table->row_count;
    char cpu[256];
    bench_cpu_name(cpu, sizeof cpu);
    cpu[strcspn(cpu, "<&")] = '\0';
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
            "font-family='sans-serif' font-size='12'>\n"
            "<rect width='100%%' height='100%%' fill='white'/>\n"
            "<text x='12' y='24' font-size='15'>Speed on one thread, in multiples of the link's "
            "real time</text>\n"
            "<text x='12' y='42' fill='#555'>%s</text>\n",
            LEFT + PLOT + 70, bottom + 28, cpu);
    for (int decade = 0; decade <= DECADES; decade++)
        draw_rule(out, pow(10, decade - 1), bottom, "stroke='#ddd'", bottom + 16, marks[decade]);
    draw_rule(out, 1, bottom, "stroke='#888'", TOP - 13, "real time");
    draw_rule(out, table->rows[0].work.wire_s / bench_median(&table->copying), bottom,
              "stroke='#888' stroke-dasharray='4 3'", TOP - 13, "copy limit");
    for (size_t i = 0; i < table->row_count; i++)
        draw_row(out, &table->rows[i], TOP + ROW * (int)i);
    fputs("</svg>\n", out);
    return fclose(out) == 0 ? 0 : lvds_fail(error, LVDS_ERR_OUTPUT, "%s: %m", path);
}
