#include <fnmatch.h>

#include "bench/targets/targets.h"

#define MOST_MIB 256

/* Memory is flat if it exceeds that of the shorter input by no more than this factor. */
#define MOST_GROWTH 1.1

bool bench_is_wanted(const bench_run *run, const bench_target *target)
{
    for (char *const *pattern = run->patterns; *pattern; pattern++)
        if (fnmatch(*pattern, target->id, 0) == 0)
            return true;
    return !run->patterns[0];
}

void bench_add_result(bench_run *run, bench_result result)
{
    if (run->count < BENCH_MOST_RESULTS)
        run->results[run->count++] = result;
}

static const char *verdict(const bench_result *result)
{
    const bench_target *target = &result->target;
    double ratio = result->numerator / result->denominator;
    if (!(target->direction == AT_MOST ? ratio <= target->bound : ratio >= target->bound))
        return "**missed**";
    return "holds";
}

static void write_memory(FILE *out, const bench_result *result)
{
    if (result->peak_mib > 0)
        fprintf(out, " %.0f MiB", result->peak_mib);
    if (result->short_peak_mib > 0)
        fprintf(out, " (%.0f)", result->short_peak_mib);
    if (result->peak_mib >= MOST_MIB)
        fputs(" **too much**", out);
    if (result->short_peak_mib > 0 && result->peak_mib > MOST_GROWTH * result->short_peak_mib)
        fputs(" **grows**", out);
    fputs(" |\n", out);
}

void bench_write_markdown(FILE *out, const bench_run *run)
{
    fputs("| Row | Work | Ratio | Target | Measured | From | Result | Peak memory (on a fifth of "
          "the input) |\n|---|---|---|---|---|---|---|---|\n",
          out);
    for (const bench_result *row = run->results; row < run->results + run->count; row++) {
        const bench_target *target = &row->target;
        fprintf(out, "| %s | %s | %s | %s %g | ", target->id, target->work, target->ratio,
                target->direction == AT_MOST ? "at most" : "at least", target->bound);
        if (row->missing)
            fprintf(out, "| %s is missing | not measured |", row->missing);
        else
            fprintf(out, "%.2f | %.4g %s / %.4g %s | %s |", row->numerator / row->denominator,
                    row->numerator, row->unit, row->denominator, row->unit, verdict(row));
        write_memory(out, row);
    }
}
