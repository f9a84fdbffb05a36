/* The targets for whole processes. Files are warm in the page cache, and each one's frames are
 * checked against those of the same link from another format or tier before it is timed. */
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/targets/process.h"
#include "bench/targets/targets.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

enum { ROUNDS = 5, SHORT_FRAMES = 21, LONG_FRAMES = 210 };

#define QUAD "lvdsemu synth --panel itqx20h "
#define XGA "lvdsemu synth --panel n150x4 "
#define ADJUST " --white-point 6500 -o -"

/* Runs each command once. The list ends with NULL. */
static int prepare(const bench_run *run, const char *const *commands, lvds_error *error)
{
    int status = 0;
    for (; status == 0 && *commands; commands++) {
        bench_process ignored = {0};
        cli_note("%s", *commands);
        if ((status = bench_time_process(run->program, *commands, &ignored, error)) ==
            BENCH_MISSING)
            status = lvds_fail(error, LVDS_ERR_INPUT, "not installed: %s", *commands);
    }
    sync();
    return status;
}

static int verify(const bench_run *run, const char *command, const char *reference,
                  lvds_error *error)
{
    uint64_t sums[2] = {0};
    int status = bench_sum_process(run->program, command, &sums[0], error);
    if (status == 0)
        status = bench_sum_process(run->program, reference, &sums[1], error);
    if (status == 0 && (sums[0] != sums[1] || sums[0] == 0))
        return lvds_fail(error, LVDS_ERR_INPUT, "these give different frames: %s; %s", command,
                         reference);
    return status;
}

/* Times the commands in turn, several times over. A missing program leaves no timings. */
static int time_commands(const bench_run *run, const char *const *commands, bench_process *results,
                         lvds_error *error)
{
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; commands[i]; i++) {
            int status = bench_time_process(run->program, commands[i], &results[i], error);
            if (status < 0)
                return status;
        }
    }
    return 0;
}

static void add_times(bench_run *run, bench_target target, const bench_process *over,
                      const bench_process *under)
{
    double a = bench_median(&over->timings), b = bench_median(&under->timings);
    target.ratio = a / b;
    if (isnan(target.ratio))
        bench_add_target(run, target, "the peer is missing");
    else
        bench_add_target(run, target, "%.3f s / %.3f s", a, b);
}

static double megabytes(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? (double)status.st_size / 1e6 : NAN;
}

static int time_recordings(bench_run *run, lvds_error *error)
{
    static const char *const making[] = {QUAD "--frames 2 -o small.lvds",
                                         QUAD "--frames 21 -o short.lvds",
                                         QUAD "--frames 210 -o long.lvds", NULL};
    static const char *const commands[] = {
        "lvdsemu decode short.lvds" ADJUST, "lvdsemu decode long.lvds" ADJUST,
        "lvdsemu decode small.lvds -o first.ppm", "lvdsemu decode long.lvds -o first.ppm", NULL};
    bench_process results[4] = {0};
    int status = prepare(run, making, error);
    if (status < 0 ||
        (status = verify(run, commands[1],
                         "lvdsemu decode long.lvds --isa scalar --threads 1" ADJUST, error)) < 0 ||
        (status = time_commands(run, commands, results, error)) < 0)
        return status;
    double frame = bench_median(&results[1].timings) / LONG_FRAMES,
           copy = bench_median(&run->table.copying);
    bench_add_target(run,
                     (bench_target){".lvds file to frames, whole process", "time / copy limit",
                                    frame / copy, .bound = 2, .at_most = true},
                     "%.3f ms / %.3f ms", 1e3 * frame, 1e3 * copy);
    add_times(run,
              (bench_target){"Ten times as long", "time / time",
                             .bound = (double)LONG_FRAMES / SHORT_FRAMES, .at_most = true},
              &results[1], &results[0]);
    bench_add_target(run,
                     (bench_target){"Ten times as long", "memory / memory",
                                    results[1].peak_mib / results[0].peak_mib, .bound = 1.05,
                                    .at_most = true},
                     "%.1f MiB / %.1f MiB", results[1].peak_mib, results[0].peak_mib);
    add_times(run,
              (bench_target){"First picture, 4 GB against 40 MB", "time / time", .bound = 2,
                             .at_most = true},
              &results[3], &results[2]);
    return unlink("long.lvds") == 0 ? 0 : lvds_fail(error, LVDS_ERR_OUTPUT, "long.lvds: %m");
}

static int time_sigrok(bench_run *run, lvds_error *error)
{
    static const char *const making[] = {XGA "--frames 12 -o xga.sr", XGA "--frames 12 -o xga.lvds",
                                         NULL};
    static const char *const commands[] = {
        "lvdsemu decode xga.sr -o -", "sigrok-cli -i xga.sr -O null",
        "lvdsemu decode xga.sr --threads 1 -o -", "lvdsemu decode xga.sr --threads 2 -o -", NULL};
    bench_process results[4] = {0};
    int status = prepare(run, making, error);
    if (status < 0 ||
        (status = verify(run, commands[0], "lvdsemu decode xga.lvds -o -", error)) < 0 ||
        (status = time_commands(run, commands, results, error)) < 0)
        return status;
    add_times(run,
              (bench_target){".sr to frames, whole process", "time / sigrok-cli reading it",
                             .bound = 0.5, .at_most = true},
              &results[0], &results[1]);
    add_times(run, (bench_target){".sr, two threads", "speed / one thread", .bound = 1.6},
              &results[2], &results[3]);
    return 0;
}

static int make_vcd(const bench_run *run, lvds_error *error)
{
    static const char *const unpacking[] = {"xz -dkf link.vcd.xz", NULL};
    static const char *const making[] = {XGA "--frames 3 -o link.vcd", NULL};
    bool linked = run->vcd && symlink(run->vcd, "link.vcd.xz") == 0;
    return prepare(run, linked ? unpacking : making, error);
}

static int time_text(bench_run *run, lvds_error *error)
{
    static const char *const making[] = {"lvdsemu convert link.vcd -o link.csv", NULL};
    static const char *const commands[] = {"lvdsemu decode link.vcd -o -",
                                           "vcd2fst link.vcd link.fst",
                                           "lvdsemu decode link.vcd --threads 1 -o -",
                                           "lvdsemu decode link.vcd --threads 2 -o -",
                                           "lvdsemu decode link.csv -o -",
                                           NULL};
    bench_process results[5] = {0};
    int status = make_vcd(run, error);
    if (status < 0 || (status = prepare(run, making, error)) < 0 ||
        (status = verify(run, commands[0], commands[4], error)) < 0 ||
        (status = time_commands(run, commands, results, error)) < 0)
        return status;
    add_times(run,
              (bench_target){run->vcd ? "VCD to frames, whole process"
                                      : "Our own VCD to frames, whole process",
                             "speed / vcd2fst", .bound = 10},
              &results[1], &results[0]);
    add_times(run, (bench_target){"VCD, two threads", "speed / one thread", .bound = 1.6},
              &results[2], &results[3]);
    double vcd = megabytes("link.vcd") / bench_median(&results[0].timings);
    double csv = megabytes("link.csv") / bench_median(&results[4].timings);
    bench_add_target(
        run, (bench_target){"CSV to frames", "bytes a second / VCD's", csv / vcd, .bound = 0.5},
        "%.0f MB/s / %.0f MB/s", csv, vcd);
    return 0;
}

int bench_process_targets(bench_run *run, lvds_error *error)
{
    int status = time_recordings(run, error);
    if (status == 0)
        status = time_sigrok(run, error);
    return status == 0 ? time_text(run, error) : status;
}
