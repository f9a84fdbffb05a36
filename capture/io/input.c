#include "capture/io/input.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "capture/io/descriptor.h"
#include "capture/io/unpack.h"

#define STANDARD_INPUT "standard input"

enum { COPY_BYTES = 256 << 10 };

static int open_descriptor(capture_stream **opened, int descriptor, const char *name,
                           const capture_options *options, lvds_error *error)
{
    static const capture_options defaults;
    capture_bytes *bytes;
    int status = capture_file_bytes(&bytes, descriptor, options ? options : &defaults, error);
    return status < 0 ? status : capture_stream_from(opened, bytes, name, error);
}

int capture_stream_open(capture_stream **opened, const char *path, const capture_options *options,
                        lvds_error *error)
{
    *opened = NULL;
    bool standard = strcmp(path, "-") == 0;
    const char *name = standard ? STANDARD_INPUT : path;
    /* Opening a named pipe must not wait for its writer, or it could not be stopped. */
    int descriptor = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: cannot open it: %s", name, strerror(errno));
    if (!standard)
        fcntl(descriptor, F_SETFL, 0);
    int status = open_descriptor(opened, descriptor, name, options, error);
    return status < 0 ? status : capture_stream_unpack(opened, error);
}

int capture_read_file(const char *path, size_t limit, uint8_t **data, size_t *size,
                      lvds_error *error)
{
    capture_stream *stream;
    int status = capture_stream_open(&stream, path, NULL, error);
    if (status == 0)
        status = capture_stream_read_all(stream, limit, data, size, error);
    capture_stream_close(&stream);
    return status;
}

static int fail_copying(const capture_stream *stream, const char *folder, int cause,
                        lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_OUTPUT,
                     "%s: cannot keep a temporary copy in %s: %s; set TMPDIR to another folder, or "
                     "give it as a plain file",
                     capture_stream_name(stream), folder, strerror(cause));
}

static int copy(int descriptor, capture_stream *stream, const char *folder, lvds_error *damage,
                lvds_error *error)
{
    const uint8_t *data;
    ssize_t count;
    while ((count = capture_stream_take(stream, 1, COPY_BYTES, &data, damage)) > 0) {
        int cause = capture_write_all(descriptor, data, (size_t)count);
        if (cause)
            return fail_copying(stream, folder, cause, error);
    }
    if (count < 0 && count != LVDS_ERR_INPUT)
        return lvds_fail(error, (lvds_status)count, "%s", damage->message);
    return lseek(descriptor, 0, SEEK_SET) < 0 ? fail_copying(stream, folder, errno, error) : 0;
}

/* Returns a descriptor, or an error. */
static int copy_to_temporary_file(capture_stream *stream, lvds_error *damage, lvds_error *error)
{
    const char *folder = secure_getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lvdsemu-XXXXXX", folder);
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0)
        return fail_copying(stream, folder, errno, error);
    unlink(path);
    int status = copy(descriptor, stream, folder, damage, error);
    if (status < 0)
        close(descriptor);
    return status < 0 ? status : descriptor;
}

int capture_stream_temporary_copy(capture_stream **opened, capture_stream *stream,
                                  lvds_error *damage, lvds_error *error)
{
    int descriptor = copy_to_temporary_file(stream, damage, error);
    return descriptor < 0
               ? descriptor
               : open_descriptor(opened, descriptor, capture_stream_name(stream), NULL, error);
}

int capture_stream_as_file(int *descriptor, capture_stream *stream, lvds_error *error)
{
    const char *name = capture_stream_name(stream);
    bool plain = capture_stream_size(stream) >= 0 && strcmp(name, STANDARD_INPUT) != 0;
    if (plain && (*descriptor = open(name, O_RDONLY | O_CLOEXEC)) >= 0)
        return 0;
    lvds_error damage = {0};
    *descriptor = copy_to_temporary_file(stream, &damage, error);
    if (*descriptor < 0 || !damage.status)
        return *descriptor < 0 ? *descriptor : 0;
    close(*descriptor);
    return lvds_fail(error, damage.status, "%s", damage.message);
}
