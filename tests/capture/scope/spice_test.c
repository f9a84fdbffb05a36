#include <math.h>

#include "tests/capture/scope/files.h"

TestSuite(spice, .timeout = 120);

enum { POINTS = 400 };
typedef enum dialect { NGSPICE, TEXT, LTSPICE } dialect;

static double time_of(int point)
{
    return (point + 0.4 * (point % 2)) * 1e-9;
}

static void put_words(file_bytes *file, dialect kind, const char *words)
{
    for (; *words; words++) {
        PUT(file, char, *words);
        file->size += kind == LTSPICE;
    }
}

static void put_plot(file_bytes *file, dialect kind, int runs)
{
    put_words(file, kind,
              text("Title: t\nPlotname: Transient Analysis\nFlags: real%s\nNo. Variables: 3\nNo. "
                   "Points: %d\n"
                   "Variables:\n\t0\ttime\ttime\n\t1\ti(v1)\tcurrent\n\t2\tv(p)\tvoltage\n%s:\n",
                   runs > 1 ? " stepped" : "", runs * POINTS, kind == TEXT ? "Values" : "Binary"));
    for (int i = 0; i < runs * POINTS; i++) {
        double time = time_of(i % POINTS), volts = 1.2 + 4e-3 * code_of(0, i % POINTS);
        if (kind == TEXT) {
            put_text(file, text(" %d\t%.12e\n\t0\n\t%.6e\n\n", i, time, volts));
        } else if (kind == LTSPICE) {
            PUT(file, double, i % 3 ? time : -time);
            PUT(file, float, 0);
            PUT(file, float, volts);
        } else {
            PUT(file, double, time);
            PUT(file, double, 0);
            PUT(file, double, volts);
        }
    }
}

/* Returns how many edges the first run has. */
static size_t assert_first_run(const reading *read, int points)
{
    cr_assert(read->source, "%s", read->error.message);
    cr_assert_str_eq(channel_names(read), "v(p)");
    size_t edge = 0;
    for (int i = 1; i < points; i++) {
        if (wave_level(0, i) == wave_level(0, i - 1))
            continue;
        cr_assert_lt(edge, read->traces[0].count);
        double time = (double)read->traces[0].edges[edge++] * read->source->info.signal.tick_s;
        cr_assert_float_eq(time, (time_of(i - 1) + time_of(i)) / 2, 1e-11);
    }
    return edge;
}

#define OPERATING_POINT                                                                            \
    "Title: t\nPlotname: Operating Point\nFlags: real\nNo. Variables: 1\nNo. Points: "             \
    "1\nVariables:\n\t0\tv(p)\tvoltage\nValues:\n 0\t1.2\n"

Test(spice, each_dialect_with_other_plots_around_it_and_further_runs_as_gaps)
{
    for (dialect kind = NGSPICE; kind <= LTSPICE; kind++) {
        file_bytes *file = new_file(false);
        put_text(file, kind == LTSPICE ? "" : OPERATING_POINT);
        put_plot(file, kind, kind == LTSPICE ? 2 : 1);
        if (kind != LTSPICE)
            put_plot(file, kind, 1);
        reading *read = read_capture(save("sim.raw", file), NULL);
        size_t edges = assert_first_run(read, POINTS);
        cr_assert(read->status == 0 && read->gaps == 1 && read->traces[0].count >= 2 * edges, "%s",
                  read->error.message);
        cr_assert_float_eq(read->end * read->source->info.signal.tick_s, 2 * time_of(POINTS - 1),
                           1e-9);
        lvds_error error;
        assert_ok(capture_seek(read->source, 0, &error));
        assert_first_run(reading_run(read), POINTS);
    }
}

Test(spice, damage_has_its_place_and_another_analysis_is_named)
{
    file_bytes *file = new_file(false);
    put_plot(file, NGSPICE, 1);
    file->size -= 100 * 24;
    reading *read = read_capture(save("cut.raw", file), NULL);
    assert_first_run(read, POINTS - 100);
    assert_failed(read, LVDS_ERR_INPUT, "cut short after 300 of 400 points");
    PUT_AT(file, file->size - 24, double, 1e-9);
    assert_failed(read_capture(save("back.raw", file), NULL), LVDS_ERR_INPUT,
                  "time runs backwards at point 299");
    assert_failed(read_capture(scratch_text("op.raw", OPERATING_POINT), NULL), LVDS_ERR_INPUT,
                  "\"Operating Point\" and no waveform");
}
