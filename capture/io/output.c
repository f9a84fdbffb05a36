#include "capture/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/io/descriptor.h"
#include "capture/io/staged_file.h"
#include "lvds/util.h"

enum { BUFFER_BYTES = 64 << 10, PIPE_BYTES = 1 << 20, THREAD_AFTER_BYTES = 4 << 20 };

struct capture_output {
    capture_staged_file *files; /* those that wait to replace something, then the current one */
    size_t count, capacity;
    bool series; /* of several files, which are synced together: one by one is far slower */
    int descriptor;
    int failure;         /* the errno of a call that failed: the output can no longer be whole */
    size_t until_thread; /* bytes; 0 if none is to be started */
    capture_write_queue *queue; /* takes the place of `buffer`; or NULL */
    char name[PATH_MAX];
    size_t used;
    uint8_t buffer[BUFFER_BYTES];
};

static int report(const capture_output *output, lvds_error *error)
{
    int cause = output->failure;
    if (!cause)
        return 0;
    const char *advice = cause == ENOSPC || cause == EDQUOT
                             ? "; the disk is full: free some space, or write elsewhere"
                         : cause == ENOENT ? "; create its folder first"
                                           : "";
    return lvds_fail(error, LVDS_ERR_OUTPUT, "%s: cannot write: %s%s", output->name,
                     strerror(cause), advice);
}

int capture_output_refuse_terminal(const char *path, lvds_error *error)
{
    struct stat facts;
    bool standard = strcmp(path, "-") == 0, terminal = standard && isatty(STDOUT_FILENO);
    if (!standard && stat(path, &facts) == 0 && S_ISCHR(facts.st_mode)) {
        int device = open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
        terminal = device >= 0 && isatty(device);
        if (device >= 0)
            close(device);
    }
    if (!terminal)
        return 0;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "%s is a terminal, and this output is binary; name a file instead, or pipe it "
                     "to another program",
                     standard ? "standard output" : path);
}

int capture_output_next(capture_output *output, const char *path, lvds_error *error)
{
    if (output->count && !output->files[output->count - 1].path)
        capture_staged_release(&output->files[--output->count], true);
    bool standard = strcmp(path, "-") == 0;
    snprintf(output->name, PATH_MAX, "%s", standard ? "standard output" : path);
    if (lvds_reserve(&output->files, &output->capacity, output->count + 1, sizeof *output->files,
                     error) < 0) {
        output->failure = ENOMEM;
        return LVDS_ERR_MEMORY;
    }
    capture_staged_file *file = &output->files[output->count++];
    if (!standard)
        output->failure = capture_staged_open(file, path, &output->descriptor);
    else if ((output->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)) < 0)
        output->failure = errno;
    if (!output->failure && !file->path)
        fcntl(output->descriptor, F_SETPIPE_SZ, PIPE_BYTES); /* fewer wake-ups, if it is a pipe */
    return report(output, error);
}

static void close_file(capture_output *output)
{
    capture_output_flush(output, NULL);
    int failure = capture_write_queue_close(&output->queue);
    output->failure = output->failure ? output->failure : failure;
    if (!output->failure && !output->series && output->files[0].path &&
        fsync(output->descriptor) != 0 && errno != EINVAL)
        output->failure = errno;
    /* Network file systems may only report a full disk on closing. */
    if (output->descriptor >= 0 && close(output->descriptor) != 0 && errno != EINTR &&
        !output->failure)
        output->failure = errno;
    output->descriptor = -1;
}

int capture_output_open(capture_output **opened, const char *path, lvds_error *error)
{
    if (!(*opened = calloc(1, sizeof **opened)))
        return lvds_fail_memory(error);
    (*opened)->descriptor = -1;
    int status = capture_output_next(*opened, path, error);
    if (status < 0)
        capture_output_discard(opened);
    return status;
}

int capture_output_end_file(capture_output *output, lvds_error *error)
{
    output->series = true;
    close_file(output);
    if (!output->failure)
        output->failure = capture_staged_rename(&output->files[output->count - 1], false);
    return report(output, error);
}

/* A device such as /dev/null takes data quicker than it could be copied for a thread. */
void capture_output_allow_thread(capture_output *output)
{
    struct stat facts;
    if (fstat(output->descriptor, &facts) == 0 && !S_ISCHR(facts.st_mode))
        output->until_thread = THREAD_AFTER_BYTES;
}

static void start_thread_if_due(capture_output *output, size_t size)
{
    if (output->until_thread && size >= output->until_thread)
        output->queue = capture_write_queue_open(output->descriptor, output->files[0].path != NULL);
    output->until_thread -= LVDS_MIN(size, output->until_thread);
}

/* The buffer is empty. */
static int send(capture_output *output, const void *data, size_t size, lvds_error *error)
{
    start_thread_if_due(output, size);
    if (!output->failure)
        output->failure = output->queue ? capture_write_queue_put(output->queue, data, size)
                                        : capture_write_all(output->descriptor, data, size);
    return report(output, error);
}

int capture_output_flush(capture_output *output, lvds_error *error)
{
    size_t used = output->used;
    output->used = 0;
    if (send(output, output->buffer, used, error) == 0 && output->queue)
        output->failure = capture_write_queue_flush(output->queue);
    return report(output, error);
}

int capture_output_write(capture_output *output, const void *data, size_t size, lvds_error *error)
{
    if (!output->queue && size >= BUFFER_BYTES - output->used) {
        int status = capture_output_flush(output, error);
        if (status < 0)
            return status;
    }
    if (output->queue || size >= BUFFER_BYTES)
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

static void sync_folders(capture_output *output)
{
    const capture_staged_file *files = output->files;
    for (size_t i = 0; i < output->count && !output->failure; i++)
        if (i == 0 || !capture_staged_share_folder(&files[i - 1], &files[i]))
            output->failure = capture_staged_sync_folder(&files[i], output->series);
}

/* Whole files are kept even if they cannot be renamed. Returns whether they are whole. */
static bool put_in_place(capture_output *output, bool replace)
{
    close_file(output);
    if (output->series)
        sync_folders(output);
    bool whole = !output->failure;
    for (size_t i = 0; i < output->count && !output->failure; i++)
        output->failure = capture_staged_rename(&output->files[i], replace);
    sync_folders(output);
    return whole;
}

static void append_location(const capture_output *output, lvds_error *error)
{
    const capture_staged_file *first = NULL;
    size_t beside = 0;
    for (size_t i = 0; i < output->count; i++)
        if (output->files[i].path && !beside++)
            first = &output->files[i];
    if (beside > 1)
        lvds_append(
            error->message, sizeof error->message,
            "; %s and %zu more are unchanged, and the new files are beside them, as %s and so on",
            first->target, beside - 1, first->path);
    else if (first)
        lvds_append(error->message, sizeof error->message,
                    "; %s is unchanged, and the output so far is in %s", first->target,
                    first->path);
    else if (!output->failure)
        lvds_append(error->message, sizeof error->message, "; the output ends early, %s %s",
                    output->series ? "with" : "in", output->name);
}

static void release(capture_output **output, bool keep)
{
    capture_output *self = *output;
    if (!self)
        return;
    capture_write_queue_close(&self->queue);
    if (self->descriptor >= 0)
        close(self->descriptor);
    for (size_t i = 0; i < self->count; i++)
        capture_staged_release(&self->files[i], keep);
    free(self->files);
    free(self);
    *output = NULL;
}

bool capture_output_is_kept(int status)
{
    return status >= 0 || status == LVDS_ERR_INTERRUPTED || status == LVDS_ERR_INPUT ||
           status == LVDS_ERR_LIMIT;
}

int capture_output_close(capture_output **output, int status, lvds_error *error)
{
    bool keep = *output && capture_output_is_kept(status);
    if (keep) {
        keep = put_in_place(*output, status >= 0);
        status = (*output)->failure ? report(*output, error) : status;
    }
    if (keep && status < 0 && error)
        append_location(*output, error);
    release(output, keep);
    return status;
}

void capture_output_discard(capture_output **output)
{
    release(output, false);
}

int capture_write_file(const char *path, const void *data, size_t size, lvds_error *error)
{
    capture_output *output = NULL;
    int status = memchr(data, 0, size) ? capture_output_refuse_terminal(path, error) : 0;
    if (status == 0)
        status = capture_output_open(&output, path, error);
    if (status == 0)
        status = capture_output_write(output, data, size, error);
    return capture_output_close(&output, status, error);
}
