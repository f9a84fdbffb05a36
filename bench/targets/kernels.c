#include <dlfcn.h>
#include <math.h>

#include "bench/targets/targets.h"
#include "emu/base/clock.h"
#include "emu/cli/picture.h"
#include "lvds/util.h"

enum { WIDTH = 2048, LINES = 1536, ROUNDS = 15 };

typedef int color_table_function(uint8_t *argb, int stride, const uint8_t *table, int x, int y,
                                 int width, int height);

/* A frame's worth of one line in cache, as our stages are timed. It is loaded at run time, so that
 * nothing else needs it. NaN if it is missing, or gives a wrong result. */
static double time_libyuv(void)
{
    void *library = dlopen("libyuv.so.0", RTLD_NOW),
         *symbol = library ? dlsym(library, "RGBColorTable") : NULL;
    color_table_function *color_table;
    memcpy(&color_table, &symbol, sizeof symbol);
    uint8_t line[4 * WIDTH], table[4 * 256];
    for (size_t i = 0; i < sizeof table; i++)
        table[i] = (uint8_t)(i / 4 + 1);
    for (size_t i = 0; i < sizeof line; i++)
        line[i] = (uint8_t)(i / 32);
    bench_timings timings = {0};
    for (int round = 0; symbol && round < ROUNDS; round++) {
        double start = emu_now();
        for (int y = 0; y < LINES + 1; y++)
            color_table(line, (int)sizeof line, table, 0, 0, WIDTH, 1);
        bench_add_time(&timings, (emu_now() - start) * LINES / (LINES + 1));
    }
    if (library)
        dlclose(library);
    return line[0] == (uint8_t)(ROUNDS * (LINES + 1)) ? bench_median(&timings) : NAN;
}

int bench_kernel_targets(bench_run *run, lvds_error *error)
{
    const bench_table *table = &run->table;
    static const cli_args no_flags;
    run->table.rounds = BENCH_ROUNDS;
    cli_input input;
    int status = cli_input_parse(&no_flags, &input, error);
    if (status < 0 || (status = cli_picture_parse(&no_flags, &input, error)) < 0 ||
        (status = bench_run_builtin(&run->table, &no_flags, &input, error)) < 0)
        return status;
    lvds_isa best = lvds_isa_resolve(LVDS_ISA_BEST);
    double copy = bench_median(&table->copying), libyuv = time_libyuv();
    double lanes = bench_seconds(table, BENCH_LANES, best),
           avx2 = bench_seconds(table, BENCH_LANES, LVDS_ISA_AVX2);
    const bench_target targets[] = {
        {"Lanes to frame, best tier", "time / copy limit", AT_MOST, 1.5, lanes, copy, "s"},
        {"Lanes to frame, AVX2", "time / copy limit", AT_MOST, 2, avx2, copy, "s"},
        {"Lanes to frame, AVX2", "speed / scalar", AT_LEAST, 5,
         bench_seconds(table, BENCH_LANES, LVDS_ISA_SCALAR), avx2, "s"},
        {"Colour A with dither", "speed / libyuv", AT_LEAST, 3, libyuv,
         bench_seconds(table, "colour A, dither", best), "s"},
        {"Colour B with dither", "speed / libyuv", AT_LEAST, 1.5, libyuv,
         bench_seconds(table, "colour B, dither", best), "s"},
        {"Raw samples to frames", "speed / reading memory", AT_LEAST, 0.25,
         bench_median(&table->reading), bench_seconds(table, BENCH_SAMPLED, best), "s"},
        {"Synthesising", "speed / decoding", AT_LEAST, 0.5, lanes,
         bench_seconds(table, BENCH_SYNTHESIS, best), "s"},
    };
    return bench_add_targets(run, targets, LVDS_COUNT(targets));
}
