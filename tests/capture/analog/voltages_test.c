/* capture_voltages gives every sample once, at its time, inside its block. */
#include <math.h>
#include <stdio.h>

#include "tests/support/waves.h"

TestSuite(voltages, .timeout = 120);

enum { COUNT = 70000 };

static double time_of(int sample, bool uneven)
{
    return (sample - 500 + (uneven ? 0.45 * (sample % 2) : 0)) * 1e-9;
}

static double volts_of(int sample)
{
    return round(1000 * sin(sample / 3.1)) / 1000;
}

static const char *export(const char *name, int stride, bool uneven)
{
    FILE *file = fopen(scratch(name), "w");
    fprintf(file, "Time,CH%d\n", stride);
    for (int s = 0; s < COUNT; s += stride)
        fprintf(file, "%.8e,%.3f\n", time_of(s, uneven), volts_of(s));
    fclose(file);
    return scratch(name);
}

static void assert_samples(const char *path, size_t channel, int stride, bool uneven)
{
    capture *source = reading_open(path, NULL)->source;
    lvds_error error;
    lvds_block block;
    int sample = 0, wrong = 0;
    while (capture_read(source, &block, &error) > 0) {
        lvds_voltages got;
        assert_ok(capture_voltages(source, channel, &got, &error));
        for (size_t i = 0; i < got.count; i++, sample += stride) {
            double tick = lvds_voltages_tick(&got, i);
            wrong += tick < (double)block.start || tick >= (double)block.end ||
                     fabs(tick * source->info.signal.tick_s - time_of(sample, uneven)) > 1e-11 ||
                     fabs(got.volts[i] - volts_of(sample)) > 1e-6;
        }
    }
    cr_assert(sample == COUNT && wrong == 0, "%d samples, %d wrong", sample, wrong);
}

Test(voltages, of_even_and_uneven_rows)
{
    assert_samples(export("even.csv", 1, false), 0, 1, false);
    assert_samples(export("uneven.csv", 1, true), 0, 1, true);
}

Test(voltages, of_a_folder_with_two_rates)
{
    run_ok("mkdir d");
    export("d/a.csv", 1, false);
    export("d/b.csv", 2, false);
    assert_samples(scratch("d"), 0, 1, false);
    assert_samples(scratch("d"), 1, 2, false);
}
