/* The targets for a link that is in memory, from the rows of `lvdsemu bench`. */
#include "bench/targets/targets.h"
#include "emu/cli/picture.h"
#include "lvds/util.h"

#define COLOUR "Quad lanes to RGB24 with colour and dither, one thread"
#define AGAINST_COPY "time / copy limit"

static const struct memory_row {
    bench_target target;
    const char *stage;
    lvds_isa isa;
} rows[] = {
    {{"lanes", "Quad lanes to RGB24, one thread, AVX2", AGAINST_COPY, AT_MOST, 1.6},
     BENCH_PLAIN_LANES,
     LVDS_ISA_AVX2},
    {{"lanes-colour", COLOUR ", AVX2", AGAINST_COPY, AT_MOST, 2.5}, BENCH_LANES, LVDS_ISA_AVX2},
    {{"lanes-colour-avx512", COLOUR ", AVX-512", AGAINST_COPY, AT_MOST, 1.5},
     BENCH_LANES,
     LVDS_ISA_AVX512},
    {{"samples", "Raw samples to frames, one thread", "speed / reading them", AT_LEAST, 0.28},
     BENCH_SAMPLED,
     LVDS_ISA_BEST},
};

static bool is_of_samples(const struct memory_row *row)
{
    return strcmp(row->stage, BENCH_SAMPLED) == 0;
}

static int fill_table(bench_run *run, lvds_error *error)
{
    static const cli_args no_flags;
    bench_table *table = &run->table;
    table->rounds = BENCH_ROUNDS;
    table->skip_stages = run->patterns[0] != NULL;
    table->skip_lanes = table->skip_samples = true;
    for (const struct memory_row *row = rows; row < rows + LVDS_COUNT(rows); row++)
        if (bench_is_wanted(run, &row->target))
            *(is_of_samples(row) ? &table->skip_samples : &table->skip_lanes) = false;
    cli_input input;
    int status = cli_input_parse(&no_flags, &input, error);
    if (status < 0 || (status = cli_picture_parse(&no_flags, &input, error)) < 0)
        return status;
    return bench_run_builtin(table, &no_flags, &input, error);
}

int bench_memory_targets(bench_run *run, lvds_error *error)
{
    const bench_table *table = &run->table;
    int status = fill_table(run, error);
    for (const struct memory_row *row = rows; status == 0 && row < rows + LVDS_COUNT(rows); row++) {
        if (!bench_is_wanted(run, &row->target))
            continue;
        bench_result result = {row->target, .unit = "ms"};
        if (lvds_isa_available(row->isa)) {
            double ours = 1e3 * bench_seconds(table, row->stage, lvds_isa_resolve(row->isa));
            bool samples = is_of_samples(row);
            result.numerator = samples ? 1e3 * bench_median(&table->reading) : ours;
            result.denominator = samples ? ours : 1e3 * bench_median(&table->copying);
        } else {
            result.missing = lvds_isa_name(row->isa);
        }
        bench_add_result(run, result);
    }
    return status;
}
