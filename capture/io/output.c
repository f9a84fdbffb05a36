#include "capture/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "capture/io/descriptor.h"
#include "lvds/util.h"

enum { BUFFER_BYTES = 64 << 10, MAX_LINKS = 40, MAX_ATTEMPTS = 100, PIPE_BYTES = 1 << 20 };

struct capture_output {
    int descriptor;
    int failure; /* the errno of a write that failed: the file can no longer be whole */
    char name[PATH_MAX];
    char target[PATH_MAX];    /* `name` with its links followed */
    char temporary[PATH_MAX]; /* empty when writing directly */
    size_t used;
    uint8_t buffer[BUFFER_BYTES];
};

int capture_write_all(int descriptor, const void *data, size_t size)
{
    for (const uint8_t *next = data; size;) {
        ssize_t count = write(descriptor, next, size);
        if (count >= 0) {
            next += count;
            size -= (size_t)count;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

static int fail(const char *name, int cause, lvds_error *error)
{
    const char *advice = cause == ENOSPC || cause == EDQUOT
                             ? "; the disk is full: free some space, or write elsewhere"
                         : cause == ENOENT ? "; create its folder first"
                                           : "";
    return lvds_fail(error, LVDS_ERR_OUTPUT, "%s: cannot write: %s%s", name, strerror(cause),
                     advice);
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Whether `path` stands for something that is open already, as /dev/stdout does. */
static bool names_descriptor(const char *path)
{
    return strncmp(path, "/proc/", 6) == 0 || strncmp(path, "/dev/fd/", 8) == 0;
}

/* A link stays a link: the file that it leads to is replaced, or made. Returns an errno. */
static int follow_links(char path[PATH_MAX])
{
    for (int i = 0; i < MAX_LINKS; i++) {
        char next[PATH_MAX];
        ssize_t length = names_descriptor(path) ? -1 : readlink(path, next, sizeof next);
        if (length <= 0)
            return 0;
        int kept = next[0] == '/' ? 0 : folder_length(path);
        if (kept + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(path + kept, next, (size_t)length);
        path[kept + length] = 0;
    }
    return ELOOP;
}

/* Unlike mkstemp, this leaves the mode to the umask. Returns an errno. */
static int create_temporary(capture_output *output)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t seed = (uint64_t)now.tv_nsec ^ (uint64_t)getpid() << 32;
    int cause = EEXIST;
    for (int i = 0; i < MAX_ATTEMPTS && cause == EEXIST; i++) {
        if (snprintf(output->temporary, PATH_MAX, "%.*s.lvdsemu-%016" PRIx64 ".part",
                     folder_length(output->target), output->target,
                     lvds_random(&seed)) >= PATH_MAX) {
            cause = ENAMETOOLONG;
            break;
        }
        output->descriptor = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (output->descriptor >= 0)
            return 0;
        cause = errno;
    }
    output->temporary[0] = 0;
    return cause;
}

/* Returns an errno. */
static int open_path(capture_output *output)
{
    int cause = *output->target ? follow_links(output->target) : ENOENT;
    if (cause)
        return cause;
    struct stat old;
    bool exists = stat(output->target, &old) == 0;
    if (!exists && errno != ENOENT)
        return errno;
    if (names_descriptor(output->target) || (exists && !S_ISREG(old.st_mode))) {
        output->descriptor = open(output->target, O_WRONLY | O_APPEND | O_CLOEXEC);
        return output->descriptor < 0 ? errno : 0;
    }
    if (exists && access(output->target, W_OK) != 0)
        return errno;
    cause = create_temporary(output);
    if (!cause && exists)
        fchmod(output->descriptor, old.st_mode & 0777); /* some file systems have no modes */
    return cause;
}

int capture_output_open(capture_output **opened, const char *path, lvds_error *error)
{
    *opened = NULL;
    if (strlen(path) >= PATH_MAX)
        return fail("the output", ENAMETOOLONG, error);
    capture_output *output = calloc(1, sizeof *output);
    if (!output)
        return lvds_fail_memory(error);
    bool standard = strcmp(path, "-") == 0;
    snprintf(output->name, PATH_MAX, "%s", standard ? "standard output" : path);
    snprintf(output->target, PATH_MAX, "%s", path);
    output->descriptor = standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0) : -1;
    int cause = !standard ? open_path(output) : output->descriptor < 0 ? errno : 0;
    if (cause) {
        int status = fail(output->name, cause, error);
        capture_output_discard(&output);
        return status;
    }
    if (!output->temporary[0])
        fcntl(output->descriptor, F_SETPIPE_SZ, PIPE_BYTES); /* fewer wake-ups, if it is a pipe */
    *opened = output;
    return 0;
}

static int send(capture_output *output, const void *data, size_t size, lvds_error *error)
{
    if (!output->failure)
        output->failure = capture_write_all(output->descriptor, data, size);
    return output->failure ? fail(output->name, output->failure, error) : 0;
}

int capture_output_flush(capture_output *output, lvds_error *error)
{
    size_t used = output->used;
    output->used = 0;
    return send(output, output->buffer, used, error);
}

int capture_output_write(capture_output *output, const void *data, size_t size, lvds_error *error)
{
    if (size >= BUFFER_BYTES - output->used) {
        int status = capture_output_flush(output, error);
        if (status < 0)
            return status;
    }
    if (size >= BUFFER_BYTES)
        return send(output, data, size, error);
    if (size)
        memcpy(output->buffer + output->used, data, size);
    output->used += size;
    return 0;
}

static int write_to_sink(void *context, const void *data, size_t size, lvds_error *error)
{
    return capture_output_write(context, data, size, error);
}

lvds_sink capture_output_sink(capture_output *output)
{
    return (lvds_sink){write_to_sink, output};
}

int capture_output_finish(capture_output **output, lvds_error *error)
{
    capture_output *self = *output;
    int status = capture_output_flush(self, error);
    /* Network file systems may only report a full disk on closing. */
    if (close(self->descriptor) != 0 && errno != EINTR && status == 0)
        status = fail(self->name, errno, error);
    self->descriptor = -1;
    if (status == 0 && self->temporary[0]) {
        if (rename(self->temporary, self->target) == 0)
            self->temporary[0] = 0;
        else
            status = fail(self->name, errno, error);
    }
    capture_output_discard(output);
    return status;
}

void capture_output_discard(capture_output **output)
{
    capture_output *self = *output;
    if (!self)
        return;
    if (self->descriptor >= 0)
        close(self->descriptor);
    if (self->temporary[0])
        unlink(self->temporary);
    free(self);
    *output = NULL;
}

int capture_write_file(const char *path, const void *data, size_t size, lvds_error *error)
{
    capture_output *output;
    int status = capture_output_open(&output, path, error);
    if (status == 0)
        status = capture_output_write(output, data, size, error);
    if (status == 0)
        return capture_output_finish(&output, error);
    capture_output_discard(&output);
    return status;
}
