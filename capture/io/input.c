#include "capture/io/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "capture/io/unpack.h"

static int open_as_it_is(capture_stream **opened, const char *path, const capture_options *options,
                         lvds_error *error)
{
    static const capture_options defaults;
    bool standard = strcmp(path, "-") == 0;
    const char *name = standard ? "standard input" : path;
    /* Opening a named pipe must not wait for its writer, or it could not be stopped. */
    int descriptor = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: cannot open it: %s", name, strerror(errno));
    if (!standard)
        fcntl(descriptor, F_SETFL, 0);
    capture_bytes *bytes;
    int status = capture_file_bytes(&bytes, descriptor, options ? options : &defaults, error);
    return status < 0 ? status : capture_stream_from(opened, bytes, name, error);
}

int capture_stream_open(capture_stream **opened, const char *path, const capture_options *options,
                        lvds_error *error)
{
    *opened = NULL;
    int status = open_as_it_is(opened, path, options, error);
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
