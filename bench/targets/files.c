/* The targets for whole processes. Files are warm in the page cache, and each one's frames are
 * checked against those of the same link from another format or tier before it is timed. */
#include <fcntl.h>
#include <math.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/targets/targets.h"
#include "emu/base/clock.h"
#include "emu/cli/terminal.h"
#include "lvds/util.h"

enum { ROUNDS = 5, SHORT_FRAMES = 21, LONG_FRAMES = 210 };

#define QUAD "lvdsemu synth --panel itqx20h "
#define XGA "lvdsemu synth --panel n150x4 "
#define ADJUST " --white-point 6500 -o -"
#define NOT_FOUND_STATUS 127

enum { NOT_INSTALLED = 1 };

typedef struct bench_process {
    bench_timings timings;
    double peak_mib;
} bench_process;

/* A command is words between spaces, with no shell; the word "lvdsemu" stands for `program`. This
 * is a real fork: after vfork the child's peak memory would count the parent's past peak. */
static pid_t start(const char *program, const char *command, int output)
{
    char line[1024], *words[32] = {0}, *rest = NULL;
    snprintf(line, sizeof line, "%s", command);
    words[0] = strtok_r(line, " ", &rest);
    for (size_t i = 1; words[i - 1] && i + 1 < LVDS_COUNT(words); i++)
        words[i] = strtok_r(NULL, " ", &rest);
    pid_t child = words[0] ? fork() : -1;
    if (child != 0)
        return child;
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(output >= 0 ? output : nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    execvp(strcmp(words[0], "lvdsemu") == 0 ? program : words[0], words);
    _exit(NOT_FOUND_STATUS);
}

static uint64_t sum_pipe(int descriptor)
{
    FILE *output = fdopen(descriptor, "rb");
    uint8_t buffer[1 << 16];
    uint64_t sum = 0;
    for (size_t got; output && (got = fread(buffer, 1, sizeof buffer, output)) > 0;)
        sum = bench_checksum(sum, buffer, got);
    return output && fclose(output) == 0 ? sum : 0;
}

/* Runs it once and adds a timing. Its standard output is summed if `checksum` is not NULL. Returns
 * NOT_INSTALLED if so; fails unless it ends with status 0. */
static int run_process(const char *program, const char *command, bench_process *process,
                       uint64_t *checksum, lvds_error *error)
{
    int ends[2] = {-1, -1}, status = -1;
    if (checksum && pipe2(ends, O_CLOEXEC) != 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot make a pipe: %m");
    double began = emu_now();
    pid_t child = start(program, command, ends[1]);
    if (checksum) {
        close(ends[1]);
        *checksum = sum_pipe(ends[0]);
    }
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot run %s: %m", command);
    if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND_STATUS)
        return NOT_INSTALLED;
    bench_add_time(&process->timings, emu_now() - began);
    process->peak_mib = LVDS_MAX(process->peak_mib, (double)usage.ru_maxrss / 1024);
    return status == 0 ? 0 : lvds_fail(error, LVDS_ERR_INPUT, "this failed: %s", command);
}

/* Runs each command once. The list ends with NULL. */
static int prepare(const bench_run *run, const char *const *commands, lvds_error *error)
{
    int status = 0;
    for (; status == 0 && *commands; commands++) {
        bench_process ignored = {0};
        cli_note("%s", *commands);
        if ((status = run_process(run->program, *commands, &ignored, NULL, error)) == NOT_INSTALLED)
            status = lvds_fail(error, LVDS_ERR_INPUT, "not installed: %s", *commands);
    }
    sync();
    return status;
}

/* Checks that `command` gives the frames of `reference`, then times the `commands` in turn, several
 * times over. A missing program leaves no timings. */
static int measure(const bench_run *run, const char *command, const char *reference,
                   const char *const *commands, bench_process *results, lvds_error *error)
{
    bench_process ignored = {0};
    uint64_t sums[2] = {0};
    int status = run_process(run->program, command, &ignored, &sums[0], error);
    if (status == 0)
        status = run_process(run->program, reference, &ignored, &sums[1], error);
    if (status == 0 && (sums[0] != sums[1] || sums[0] == 0))
        return lvds_fail(error, LVDS_ERR_INPUT, "these give different frames: %s; %s", command,
                         reference);
    for (int round = 0; round < ROUNDS; round++)
        for (size_t i = 0; status >= 0 && commands[i]; i++)
            status = run_process(run->program, commands[i], &results[i], NULL, error);
    return LVDS_MIN(status, 0);
}

static double seconds(const bench_process *process)
{
    return bench_median(&process->timings);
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
    if (status < 0 || (status = measure(run, commands[1],
                                        "lvdsemu decode long.lvds --isa scalar --threads 1" ADJUST,
                                        commands, results, error)) < 0)
        return status;
    if (unlink("long.lvds") != 0)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "long.lvds: %m");
    const bench_target targets[] = {
        {".lvds file to frames, whole process", "time / copy limit", AT_MOST, 2,
         seconds(&results[1]) / LONG_FRAMES, bench_median(&run->table.copying), "s"},
        {"Ten times as long", "time / time", AT_MOST, (double)LONG_FRAMES / SHORT_FRAMES,
         seconds(&results[1]), seconds(&results[0]), "s"},
        {"Ten times as long", "memory / memory", AT_MOST, 1.05, results[1].peak_mib,
         results[0].peak_mib, "MiB"},
        {"First picture, 4 GB against 40 MB", "time / time", AT_MOST, 2, seconds(&results[3]),
         seconds(&results[2]), "s"},
    };
    return bench_add_targets(run, targets, LVDS_COUNT(targets));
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
    if (status < 0 || (status = measure(run, commands[0], "lvdsemu decode xga.lvds -o -", commands,
                                        results, error)) < 0)
        return status;
    const bench_target targets[] = {
        {".sr to frames, whole process", "time / sigrok-cli reading it", AT_MOST, 0.5,
         seconds(&results[0]), seconds(&results[1]), "s"},
        {".sr, two threads", "speed / one thread", AT_LEAST, 1.6, seconds(&results[2]),
         seconds(&results[3]), "s"},
    };
    return bench_add_targets(run, targets, LVDS_COUNT(targets));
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
        (status = measure(run, commands[0], commands[4], commands, results, error)) < 0)
        return status;
    const bench_target targets[] = {
        {run->vcd ? "VCD to frames, whole process" : "Our own VCD to frames, whole process",
         "speed / vcd2fst", AT_LEAST, 10, seconds(&results[1]), seconds(&results[0]), "s"},
        {"VCD, two threads", "speed / one thread", AT_LEAST, 1.6, seconds(&results[2]),
         seconds(&results[3]), "s"},
        {"CSV to frames", "bytes a second / VCD's", AT_LEAST, 0.5,
         megabytes("link.csv") / seconds(&results[4]), megabytes("link.vcd") / seconds(&results[0]),
         "MB/s"},
    };
    return bench_add_targets(run, targets, LVDS_COUNT(targets));
}

int bench_process_targets(bench_run *run, lvds_error *error)
{
    int status = time_recordings(run, error);
    if (status == 0)
        status = time_sigrok(run, error);
    return status == 0 ? time_text(run, error) : status;
}
