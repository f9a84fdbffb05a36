/* Folders of oscilloscope CSV files, one for each channel. */
#include <stdio.h>

#include "tests/support/waves.h"

TestSuite(folder, .timeout = 120);

static void export(const char *name, const char *column, size_t channel)
{
    FILE *file = fopen(scratch(name), "w");
    cr_assert(file);
    fprintf(file, "Time,%s\n", column);
    for (int s = -500; s < 3000; s++)
        fprintf(file, "%.6e,%s\n", s * 1e-10, wave_level(channel, s) ? "1.38" : "1.02");
    fclose(file);
}

Test(folder, merges_scope_files_and_names_clashing_channels_after_them)
{
    run_ok("mkdir d");
    export("d/C1clock.csv", "Ampl", 0);
    export("d/C2lane.CSV", "Ampl", 1);
    export("d/C3.csv", "CH3", 2);
    reading *read = read_capture(scratch("d"), NULL);
    cr_assert_str_eq(channel_names(read), "C1clock,C2lane,CH3");
    double ticks = 1e-10 / read->source->info.signal.tick_s;
    cr_assert(read->status == 0 && read->end - read->start > 3499 * ticks);
    for (size_t c = 0; c < 3; c++)
        assert_trace(read, c, c, ticks);
}

Test(folder, merges_tables_of_samples)
{
    run_ok(
        "mkdir d && printf '; Channels (1/1): A\\n; Samplerate: 1 MHz\\nlogic\\n0\\n1\\n1\\n0\\n' "
        ">d/a.csv && "
        "printf '; Channels (1/1): B\\n; Samplerate: 2 MHz\\nlogic\\n1\\n1\\n1\\n0\\n' >d/b.csv");
    reading *read = read_capture(scratch("d"), NULL);
    cr_assert_str_eq(channel_names(read), "A,B");
    const trace *a = &read->traces[0], *b = &read->traces[1];
    cr_assert(read->end == 8 && a->count == 2 && a->edges[0] == 2 && a->edges[1] == 6 &&
              b->count == 1 && b->edges[0] == 3);
}
