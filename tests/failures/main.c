/* failures WORK...: does the work once undisturbed, then again and again with its first, second,
 * ... allocation failing, and likewise its reads. Each run must either give an error with a message
 * or the same output as before, and must leave no memory, no descriptor and no unmentioned
 * file behind. It needs a working directory of its own. */
#include <fcntl.h>
#include <glob.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lvds/util.h"
#include "tests/failures/fault_injector.h"
#include "tests/failures/work.h"

#define RUN_SECONDS 60
#define MAX_PROBLEMS 5
#define DESCRIPTORS 64

/* A child's exit status. Sanitizers end with 1, which is none of these. */
enum {
    HANDLED = 10,
    NOT_REACHED,
    WRONG_ERROR,
    WRONG_OUTPUT,
    LEAKED_MEMORY,
    LEAKED_DESCRIPTOR,
    LEFT_FILE
};

typedef struct result {
    int status;
    uint64_t output_hash;
    lvds_error error;
} result;

typedef struct trial {
    int argc;
    char **argv;
    FILE *log;
    long *successes; /* how far the runs have come; shared with the child that makes them */
    result undisturbed;
} trial;

static void run_work(const trial *self, result *got)
{
    got->error = (lvds_error){0};
    if (ftruncate(STDOUT_FILENO, 0) < 0 || ftruncate(STDERR_FILENO, 0) < 0)
        abort();
    lseek(STDOUT_FILENO, 0, SEEK_SET);
    lseek(STDERR_FILENO, 0, SEEK_SET);
    got->status = work_run(self->argc, self->argv, &got->error);
    fflush(stdout);
}

static uint64_t hash_output(void)
{
    uint8_t bytes[4096];
    uint64_t hash = 0;
    ssize_t count;
    for (off_t at = 0; (count = pread(STDOUT_FILENO, bytes, sizeof bytes, at)) > 0; at += count)
        for (ssize_t i = 0; i < count; i++)
            hash = (hash ^ bytes[i]) * 0x100000001b3u + 1;
    return hash;
}

static int open_descriptors(void)
{
    int count = 0;
    for (int descriptor = 0; descriptor < DESCRIPTORS; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

/* Deletes what a run kept beside an existing file. False if its message names none of that. */
static bool clear_unfinished_files(const result *got)
{
    glob_t found = {0};
    bool named = glob("*.unfinished*", 0, NULL, &found) == GLOB_NOMATCH;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        named |= got->status < 0 && strstr(got->error.message, found.gl_pathv[i]);
        unlink(found.gl_pathv[i]);
    }
    globfree(&found);
    return named;
}

static int check_run(const trial *self, fault_kind kind, long successes)
{
    long memory = fault_injector_memory_in_use();
    int descriptors = open_descriptors();
    result got;
    alarm(RUN_SECONDS);
    fault_injector_arm(kind, successes);
    run_work(self, &got);
    bool injected = fault_injector_disarm();
    if (fault_injector_memory_in_use() > memory + fault_injector_memory_tolerated())
        return LEAKED_MEMORY;
    if (open_descriptors() != descriptors)
        return LEAKED_DESCRIPTOR;
    if (!clear_unfinished_files(&got))
        return LEFT_FILE;
    if (got.status < 0) {
        fprintf(stderr, "%s\n", got.error.message);
        bool wrong_kind = got.status == LVDS_ERR_USAGE || got.status == LVDS_ERR_NO_LINK;
        return !injected || wrong_kind || !got.error.message[0] ? WRONG_ERROR : HANDLED;
    }
    if (got.status != self->undisturbed.status || hash_output() != self->undisturbed.output_hash)
        return WRONG_OUTPUT;
    return injected ? HANDLED : NOT_REACHED;
}

static void report_problem(const trial *self, fault_kind kind, long successes, int verdict)
{
    static const char *const wrongs[] = {
        "an empty or misleading error", "other output and no error", "a leak of memory",
        "a leak of a descriptor", "a file that no message mentions"};
    char messages[3000];
    ssize_t size = pread(STDERR_FILENO, messages, sizeof messages, 0);
    fprintf(self->log, "  %s %ld failing gives %s\n%.*s",
            kind == FAULT_READ ? "read" : "allocation", successes + 1,
            verdict >= WRONG_ERROR && verdict <= LEFT_FILE
                ? wrongs[verdict - WRONG_ERROR]
                : "a crash, a hang or a sanitizer's report",
            (int)LVDS_MAX(size, 0), messages);
}

/* Runs on in a child until something goes wrong or no call is left to fail. */
static int run_batch(const trial *self, fault_kind kind)
{
    pid_t child = fork();
    if (child == 0) {
        int verdict;
        while ((verdict = check_run(self, kind, *self->successes)) == HANDLED)
            ++*self->successes;
        /* Only a full exit lets a sanitizer say where a leak was allocated. */
        (verdict == LEAKED_MEMORY ? exit : _exit)(verdict);
    }
    int ending;
    if (child < 0 || waitpid(child, &ending, 0) < 0)
        abort();
    return WIFEXITED(ending) ? WEXITSTATUS(ending) : -1;
}

/* Returns how many runs went wrong, and in `*runs` how many there were. */
static int fail_each(const trial *self, fault_kind kind, long *runs)
{
    int problems = 0, verdict;
    *self->successes = 0;
    while (problems < MAX_PROBLEMS && (verdict = run_batch(self, kind)) != NOT_REACHED) {
        report_problem(self, kind, (*self->successes)++, verdict);
        problems++;
    }
    *runs = *self->successes;
    return problems;
}

static bool capture_descriptor(int descriptor)
{
    int file = memfd_create("captured", 0);
    return file >= 0 && dup2(file, descriptor) >= 0 && close(file) == 0;
}

static int try_work(trial *self)
{
    /* This run also makes what the C library allocates only once. */
    run_work(self, &self->undisturbed);
    self->undisturbed.output_hash = hash_output();
    if (self->undisturbed.status < 0) {
        fprintf(self->log, "  it fails undisturbed: %s\n", self->undisturbed.error.message);
        return 1;
    }
    long allocations, reads;
    int problems = fail_each(self, FAULT_ALLOCATION, &allocations);
    problems += fail_each(self, FAULT_READ, &reads);
    bool passed = problems == 0 && allocations > 0;
    fprintf(self->log, "  %-4s %5ld allocations %4ld reads:", passed ? "ok" : "FAIL", allocations,
            reads);
    for (int i = 0; i < self->argc; i++)
        fprintf(self->log, " %s", self->argv[i]);
    fputc('\n', self->log);
    return !passed;
}

int main(int argc, char **argv)
{
    /* With no zone named, the C library reallocates its idea of one at every look-up. */
    setenv("TZ", "UTC0", 1);
    /* Keeping freed memory saves faulting it in again on every run. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    long *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    FILE *log = shared == MAP_FAILED ? NULL : fdopen(dup(STDERR_FILENO), "w");
    if (!log)
        return 2;
    trial self = {argc - 1, argv + 1, log, shared, {0}};
    int status = 2;
    if (argc > 1 && setvbuf(self.log, NULL, _IOLBF, 0) == 0 && capture_descriptor(STDOUT_FILENO) &&
        capture_descriptor(STDERR_FILENO))
        status = try_work(&self);
    fclose(self.log);
    return status;
}
