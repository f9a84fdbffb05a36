#include "capture/io/temporary_copy.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/io/descriptor.h"
#include "lvds/util.h"

enum { STEP_BYTES = 256 << 10 };

static int fail(const capture_stream *stream, const char *folder, int cause, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_OUTPUT,
                     "%s: cannot keep a temporary copy in %s: %s; set TMPDIR to another folder, or "
                     "give the archive as a plain file",
                     capture_stream_name(stream), folder, strerror(cause));
}

static int copy(int descriptor, capture_stream *stream, const char *folder, lvds_error *damage,
                lvds_error *error)
{
    const uint8_t *data;
    ssize_t count;
    while ((count = capture_stream_take(stream, 1, STEP_BYTES, &data, damage)) > 0) {
        int cause = capture_write_all(descriptor, data, (size_t)count);
        if (cause)
            return fail(stream, folder, cause, error);
    }
    if (count < 0 && count != LVDS_ERR_INPUT)
        return lvds_fail(error, (lvds_status)count, "%s", damage->message);
    return lseek(descriptor, 0, SEEK_SET) < 0 ? fail(stream, folder, errno, error) : 0;
}

int capture_stream_temporary_copy(capture_stream **opened, capture_stream *stream,
                                  lvds_error *damage, lvds_error *error)
{
    const char *folder = secure_getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lvdsemu-XXXXXX", folder);
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0)
        return fail(stream, folder, errno, error);
    unlink(path);
    int status = copy(descriptor, stream, folder, damage, error);
    if (status < 0) {
        close(descriptor);
        return status;
    }
    capture_bytes *bytes;
    status = capture_file_bytes(&bytes, descriptor, &(capture_options){0}, error);
    return status < 0 ? status
                      : capture_stream_from(opened, bytes, capture_stream_name(stream), error);
}
