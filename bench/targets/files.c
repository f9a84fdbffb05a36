/* The targets for whole processes. Files are warm in the page cache, and each command's output is
 * checked before it is timed. */
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/targets/inputs.h"
#include "bench/targets/process.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

enum { ROUNDS = 5 };

#define WHITE_POINT "6500"
#define AGAINST_CAT "time / `cat`"

/* A row of AT_MOST is our time over the peer's, and one of AT_LEAST is the peer's over ours. */
typedef struct file_row {
    bench_target target;
    const bench_input *input;
    const char *command, *peer;
    enum { AS_SENT, AS_SENT_WITH_COLOUR, AS_SCALAR, AS_SENT_IN_PNG } check;
} file_row;

static const file_row rows[] = {
    {{"lvds-decode", "`decode -o -` of 100 quad frames of `.lvds`, one thread", AGAINST_CAT,
      AT_MOST, 2},
     &bench_quad,
     "lvdsemu decode IN --threads 1 -o -",
     "cat IN",
     AS_SENT},
    {{"lvds-colour", "The same with colour, two threads", AGAINST_CAT, AT_MOST, 1.7},
     &bench_quad,
     "lvdsemu decode IN --threads 2 --white-point " WHITE_POINT " -o -",
     "cat IN",
     AS_SENT_WITH_COLOUR},
    {{"lvds-info", "`info` on 100 quad frames of `.lvds`", AGAINST_CAT, AT_MOST, 3.5},
     &bench_quad,
     "lvdsemu info IN",
     "cat IN",
     AS_SCALAR},
    {{"raw-decode", "`decode -o -` of 30 XGA frames of raw samples, one thread", AGAINST_CAT,
      AT_MOST, 3.3},
     &bench_raw,
     "lvdsemu decode IN " BENCH_RAW_FLAGS " --threads 1 -o -",
     "cat IN",
     AS_SENT},
    {{"raw-info", "`info` on 30 XGA frames of raw samples", AGAINST_CAT, AT_MOST, 10},
     &bench_raw,
     "lvdsemu info IN " BENCH_RAW_FLAGS,
     "cat IN",
     AS_SCALAR},
    {{"scope-float", "`decode -o -` of an oscilloscope's XGA frame as floats, one thread",
      AGAINST_CAT, AT_MOST, 6},
     &bench_volts,
     "lvdsemu decode IN --threads 1 -o -",
     "cat IN",
     AS_SENT},
    {{"scope-16", "The same as 16-bit codes", AGAINST_CAT, AT_MOST, 6},
     &bench_words,
     "lvdsemu decode IN --threads 1 -o -",
     "cat IN",
     AS_SENT},
    {{"scope-8", "The same as 8-bit codes", AGAINST_CAT, AT_MOST, 6},
     &bench_bytes,
     "lvdsemu decode IN --threads 1 -o -",
     "cat IN",
     AS_SENT},
    {{"png", "20 quad frames to PNG", "speed / `ffmpeg`", AT_LEAST, 3},
     &bench_short_quad,
     "lvdsemu decode IN -o ours%d.png",
     "ffmpeg -y -f rawvideo -pix_fmt rgb24 -s 2048x1536 -i quad.rgb -pred up "
     "-compression_level 1 peer%d.png",
     AS_SENT_IN_PNG},
    {{"sr", "`.sr` to frames", "speed / `sigrok-cli -O null`", AT_LEAST, 3},
     &bench_sigrok,
     "lvdsemu decode IN -o -",
     "sigrok-cli -i IN -O null",
     AS_SENT},
    {{"vcd", "VCD to frames", "speed / `vcd2fst`", AT_LEAST, 16},
     &bench_vcd,
     "lvdsemu decode IN -o -",
     "vcd2fst IN link.fst",
     AS_SCALAR},
};

static const bench_target png_size = {"png", "The same files", "size / `ffmpeg`'s", AT_MOST, 1.15};

static int run_once(const bench_run *run, const file_row *row, const char *command, uint64_t *sum,
                    lvds_error *error)
{
    bench_process ignored = {0};
    return bench_run_process(run->program, command, row->input->path, &ignored, sum, error);
}

static int sum_expected(const bench_run *run, const file_row *row, uint64_t *sum, lvds_error *error)
{
    if (row->check != AS_SCALAR)
        return bench_sum_sent(row->input, row->check == AS_SENT_WITH_COLOUR ? WHITE_POINT : NULL,
                              sum, error);
    char command[256];
    snprintf(command, sizeof command, "%s --isa scalar --threads 1", row->command);
    return run_once(run, row, command, sum, error);
}

/* The peer reads our images back. It is given the same frames as raw pixels. */
static int sum_images(const bench_run *run, const file_row *row, uint64_t *sum, lvds_error *error)
{
    int status = run_once(run, row, "lvdsemu decode IN -o quad.rgb", NULL, error);
    return status != 0 ? status
                       : run_once(run, row, "ffmpeg -i ours%d.png -f rawvideo -pix_fmt rgb24 -",
                                  sum, error);
}

static int check_output(const bench_run *run, const file_row *row, lvds_error *error)
{
    uint64_t got = 0, expected = 0;
    int status = run_once(run, row, row->command, &got, error);
    if (status == 0 && row->check == AS_SENT_IN_PNG)
        status = sum_images(run, row, &got, error);
    if (status == 0)
        status = sum_expected(run, row, &expected, error);
    if (status == 0 && (got != expected || got == 0))
        return lvds_fail(error, LVDS_ERR_INPUT, "the output is wrong: %s, where IN is %s",
                         row->command, row->input->path);
    return status;
}

/* Returns how many megabytes they held. */
static double delete_files(const char *pattern)
{
    glob_t found = {0};
    double bytes = 0;
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct stat facts;
        if (stat(found.gl_pathv[i], &facts) == 0 && unlink(found.gl_pathv[i]) == 0)
            bytes += (double)facts.st_size;
    }
    globfree(&found);
    return bytes / 1e6;
}

/* The two take turns, so that a noisy moment falls on both alike. */
static int measure(const bench_run *run, const file_row *row, bench_result *result,
                   lvds_error *error)
{
    const bench_input *input = row->input;
    bench_process ours = {0}, peer = {0}, shorter = {0};
    int status = check_output(run, row, error);
    if (status == 0 && input->shorter)
        status = bench_run_process(run->program, row->command, input->shorter->path, &shorter, NULL,
                                   error);
    for (int round = 0; status == 0 && round < ROUNDS; round++) {
        status = bench_run_process(run->program, row->command, input->path, &ours, NULL, error);
        if (status == 0)
            status = bench_run_process(run->program, row->peer, input->path, &peer, NULL, error);
    }
    bool as_time = row->target.direction == AT_MOST;
    *result = (bench_result){.target = row->target,
                             .missing = status == BENCH_NOT_INSTALLED ? "the other program" : NULL,
                             .numerator = bench_median(as_time ? &ours.timings : &peer.timings),
                             .denominator = bench_median(as_time ? &peer.timings : &ours.timings),
                             .unit = "s",
                             .peak_mib = ours.peak_mib,
                             .short_peak_mib = shorter.peak_mib};
    return LVDS_MIN(status, 0);
}

int bench_file_targets(bench_run *run, lvds_error *error)
{
    for (const file_row *row = rows; row < rows + LVDS_COUNT(rows); row++) {
        if (!bench_is_wanted(run, &row->target))
            continue;
        int status = bench_make_input(run, row->input, error);
        if (status < 0)
            return status;
        cli_note("timing %s", row->target.id);
        bench_result result;
        if ((status = measure(run, row, &result, error)) < 0)
            return status;
        if (row->input == &bench_vcd && !run->vcd)
            result.target.work = "Our own VCD to frames";
        bench_add_result(run, result);
        if (row->check == AS_SENT_IN_PNG)
            bench_add_result(run,
                             (bench_result){png_size, result.missing, delete_files("ours*.png"),
                                            delete_files("peer*.png"), .unit = "MB"});
    }
    return 0;
}
