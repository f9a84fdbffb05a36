#include <dlfcn.h>
#include <math.h>

#include "bench/targets/targets.h"
#include "emu/base/clock.h"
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

static void add_ratio(bench_run *run, bench_target target, double over, double under,
                      const char *missing)
{
    target.ratio = over / under;
    if (isnan(target.ratio))
        bench_add_target(run, target, "%s is missing", missing);
    else
        bench_add_target(run, target, "%.3f ms / %.3f ms", 1e3 * over, 1e3 * under);
}

int bench_kernel_targets(bench_run *run, lvds_error *error)
{
    const bench_table *table = &run->table;
    int status = bench_run_builtin(&run->table, LVDS_ISA_BEST, false, error);
    if (status < 0)
        return status;
    lvds_isa best = lvds_isa_resolve(LVDS_ISA_BEST);
    double copy = bench_median(&table->copying), libyuv = time_libyuv();
    double lanes = bench_seconds(table, BENCH_LANES, best),
           avx2 = bench_seconds(table, BENCH_LANES, LVDS_ISA_AVX2);
    add_ratio(run,
              (bench_target){"Lanes to frame, best tier", "time / copy limit", .bound = 1.5,
                             .at_most = true},
              lanes, copy, "");
    add_ratio(
        run,
        (bench_target){"Lanes to frame, AVX2", "time / copy limit", .bound = 2, .at_most = true},
        avx2, copy, "AVX2");
    add_ratio(run, (bench_target){"Lanes to frame, AVX2", "speed / scalar", .bound = 5},
              bench_seconds(table, BENCH_LANES, LVDS_ISA_SCALAR), avx2, "AVX2");
    add_ratio(run, (bench_target){"Colour A with dither", "speed / libyuv", .bound = 3}, libyuv,
              bench_seconds(table, "colour A, dither", best), "libyuv");
    add_ratio(run, (bench_target){"Colour B with dither", "speed / libyuv", .bound = 1.5}, libyuv,
              bench_seconds(table, "colour B, dither", best), "libyuv");
    add_ratio(run, (bench_target){"Raw samples to frames", "speed / reading memory", .bound = 0.25},
              bench_median(&table->reading), bench_seconds(table, BENCH_SAMPLED, best), "");
    add_ratio(run, (bench_target){"Synthesising", "speed / decoding", .bound = 0.5}, lanes,
              bench_seconds(table, BENCH_SYNTHESIS, best), "");
    return 0;
}
