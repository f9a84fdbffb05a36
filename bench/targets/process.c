#include "bench/targets/process.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "lvds/util.h"

#define NOT_FOUND_STATUS 127

/* A real fork: after vfork the child's peak memory would count the parent's past peak. */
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

static int finish(pid_t child, const char *command, struct rusage *usage, lvds_error *error)
{
    int status = -1;
    if (child < 0 || wait4(child, &status, 0, usage) != child)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot run %s: %m", command);
    if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND_STATUS)
        return BENCH_MISSING;
    return status == 0 ? 0 : lvds_fail(error, LVDS_ERR_INPUT, "this failed: %s", command);
}

int bench_time_process(const char *program, const char *command, bench_process *process,
                       lvds_error *error)
{
    struct rusage usage = {0};
    double began = emu_now();
    int status = finish(start(program, command, -1), command, &usage, error);
    if (status == 0)
        bench_add_time(&process->timings, emu_now() - began);
    process->peak_mib = LVDS_MAX(process->peak_mib, (double)usage.ru_maxrss / 1024);
    return status;
}

int bench_sum_process(const char *program, const char *command, uint64_t *checksum,
                      lvds_error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot make a pipe: %m");
    pid_t child = start(program, command, ends[1]);
    close(ends[1]);
    FILE *output = fdopen(ends[0], "rb");
    uint8_t buffer[1 << 16];
    *checksum = 0;
    for (size_t got; output && (got = fread(buffer, 1, sizeof buffer, output)) > 0;)
        *checksum = bench_checksum(*checksum, buffer, got);
    if (output)
        fclose(output);
    else
        close(ends[0]);
    return finish(child, command, NULL, error);
}
