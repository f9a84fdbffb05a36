#include "bench/targets/process.h"

#include <fcntl.h>
#include <malloc.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "lvds/util.h"

#define NOT_FOUND_STATUS 127

/* This is a real fork: after vfork the child's peak memory would count the parent's past peak. */
static pid_t start(const char *program, const char *command, const char *input, int output)
{
    char line[1024], *words[32] = {0}, *rest = NULL;
    snprintf(line, sizeof line, "%s", command);
    words[0] = strtok_r(line, " ", &rest);
    for (size_t i = 1; words[i - 1] && i + 1 < LVDS_COUNT(words); i++) {
        words[i] = strtok_r(NULL, " ", &rest);
        if (words[i] && strcmp(words[i], "IN") == 0)
            words[i] = (char *)input;
    }
    pid_t child = words[0] ? fork() : -1;
    if (child != 0)
        return child;
    int nowhere = open("/dev/null", O_RDWR);
    dup2(nowhere, STDIN_FILENO);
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

int bench_run_process(const char *program, const char *command, const char *input,
                      bench_process *process, uint64_t *checksum, lvds_error *error)
{
    int ends[2] = {-1, -1}, status = -1;
    if (checksum && pipe2(ends, O_CLOEXEC) != 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot make a pipe: %m");
    malloc_trim(0); /* what this process holds counts towards the child's peak */
    double began = emu_now();
    pid_t child = start(program, command, input, ends[1]);
    if (checksum) {
        close(ends[1]);
        *checksum = sum_pipe(ends[0]);
    }
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        return lvds_fail(error, LVDS_ERR_INPUT, "cannot run %s: %m", command);
    if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND_STATUS)
        return BENCH_NOT_INSTALLED;
    bench_add_time(&process->timings, emu_now() - began);
    process->peak_mib = LVDS_MAX(process->peak_mib, (double)usage.ru_maxrss / 1024);
    return status == 0 ? 0
                       : lvds_fail(error, LVDS_ERR_INPUT, "this failed: %s, where IN is %s",
                                   command, input);
}
