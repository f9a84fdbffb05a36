#include "capture/io/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lvds/util.h"

enum { SKIP_BYTES = 64 << 10, NOT_FOUND_STATUS = 127 };

typedef struct conversion {
    capture_bytes base;
    const capture_program *program;
    capture_options options;
    int input;
    pid_t child;           /* 0 once it has been waited for */
    int child_status;      /* as waitpid gave it */
    capture_bytes *output; /* NULL until it runs */
    int64_t offset;
} conversion;

/* The child has a process group of its own, so that Ctrl-C is not taken for damage. If we end
 * first, SIGPIPE ends it. Returns 0 or an errno. */
static int spawn_with(conversion *self, const posix_spawn_file_actions_t *actions)
{
    posix_spawnattr_t attributes;
    int cause = posix_spawnattr_init(&attributes);
    if (cause)
        return cause;
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);
    char *const *arguments = (char *const *)self->program->arguments;
    pid_t child;
    cause = posix_spawnp(&child, arguments[0], actions, &attributes, arguments, environ);
    self->child = cause ? 0 : child;
    posix_spawnattr_destroy(&attributes);
    return cause;
}

static int spawn(conversion *self, int output)
{
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause)
        return cause;
    if (!(cause = posix_spawn_file_actions_adddup2(&actions, self->input, STDIN_FILENO)) &&
        !(cause = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO)) &&
        !(cause =
              posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0)))
        cause = spawn_with(self, &actions);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

static int fail_starting(const conversion *self, int cause, lvds_error *error)
{
    if (cause == ENOMEM)
        return lvds_fail_memory(error);
    if (cause == ENOENT)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s", self->program->missing);
    return lvds_fail(error, LVDS_ERR_INPUT, "cannot run %s: %s", self->program->arguments[0],
                     strerror(cause));
}

static int start(conversion *self, lvds_error *error)
{
    int ends[2];
    if (lseek(self->input, 0, SEEK_SET) < 0 || pipe2(ends, O_CLOEXEC) != 0)
        return fail_starting(self, errno, error);
    int cause = spawn(self, ends[1]);
    close(ends[1]);
    if (!cause)
        return capture_file_bytes(&self->output, ends[0], &self->options, error);
    close(ends[0]);
    return fail_starting(self, cause, error);
}

/* Where the caller has children reaped unseen, the status is lost and stays 0. */
static void wait_for_child(conversion *self)
{
    if (self->child)
        TEMP_FAILURE_RETRY(waitpid(self->child, &self->child_status, 0));
    self->child = 0;
}

static void stop(conversion *self)
{
    if (self->child && waitpid(self->child, NULL, WNOHANG) == 0) {
        kill(self->child, SIGKILL);
        wait_for_child(self);
    }
    if (self->output)
        self->output->ops->close(self->output);
    self->output = NULL;
    self->child = self->child_status = 0;
    self->offset = 0;
}

static int judge_ending(conversion *self, lvds_error *error)
{
    wait_for_child(self);
    int status = self->child_status;
    if (status == 0)
        return 0;
    if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND_STATUS)
        return fail_starting(self, ENOENT, error);
    return lvds_fail(error, LVDS_ERR_INPUT, "%s ended with %s %d: %s", self->program->arguments[0],
                     WIFEXITED(status) ? "status" : "signal",
                     WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                     self->program->failed);
}

static ssize_t conversion_read(capture_bytes *bytes, uint8_t *buffer, size_t size,
                               lvds_error *error)
{
    conversion *self = (conversion *)bytes;
    int status = self->output ? 0 : start(self, error);
    if (status < 0) {
        stop(self);
        return status;
    }
    ssize_t count = self->output->ops->read(self->output, buffer, size, error);
    self->offset += LVDS_MAX(count, 0);
    return count ? count : judge_ending(self, error);
}

static int conversion_seek(capture_bytes *bytes, int64_t offset, lvds_error *error)
{
    conversion *self = (conversion *)bytes;
    if (offset < self->offset)
        stop(self);
    uint8_t skipped[SKIP_BYTES];
    ssize_t count = 1;
    while (count > 0 && self->offset < offset)
        count = conversion_read(bytes, skipped, (size_t)LVDS_MIN(offset - self->offset, SKIP_BYTES),
                                error);
    return (int)LVDS_MIN(count, 0);
}

static void conversion_close(capture_bytes *bytes)
{
    conversion *self = (conversion *)bytes;
    stop(self);
    close(self->input);
    free(self);
}

static const capture_bytes_ops conversion_ops = {
    .read = conversion_read, .seek = conversion_seek, .close = conversion_close};

int capture_stream_of_program(capture_stream **opened, const capture_program *program,
                              int descriptor, const char *name, const capture_options *options,
                              lvds_error *error)
{
    conversion *self = malloc(sizeof *self);
    if (!self) {
        close(descriptor);
        return lvds_fail_memory(error);
    }
    *self = (conversion){.base = {.ops = &conversion_ops, .size = -1},
                         .program = program,
                         .options = *options,
                         .input = descriptor};
    return capture_stream_from(opened, &self->base, name, error);
}
