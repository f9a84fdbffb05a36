/* The bytes of a file or a pipe. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/io/bytes.h"
#include "capture/io/ring.h"
#include "lvds/util.h"

enum { POLL_MS = 50, PIPE_BYTES = 1 << 20, PIECE_BYTES = 128 << 10, CACHE_LINE = 64 };

typedef struct file {
    capture_bytes base;
    int descriptor;
    int64_t origin; /* standard input may begin part of the way into a file */
    int64_t offset;
    capture_ring *ring;
    bool ring_copies;    /* reads into the caller's buffer go through the ring too */
    const uint8_t *rest; /* of the ring's last piece, from `offset` on */
    size_t rest_size;
    uint8_t *spare; /* what is lent without a ring */
    size_t spare_capacity;
    bool (*stopped)(void *context);
    void *context;
} file;

static int fail_reading(const file *self, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "cannot read at byte %" PRId64 ": %s", self->offset,
                     strerror(errno));
}

static ssize_t read_pipe(file *self, uint8_t *buffer, size_t size, lvds_error *error)
{
    for (;;) {
        struct pollfd waiting = {.fd = self->descriptor, .events = POLLIN};
        int ready = poll(&waiting, 1, POLL_MS);
        ssize_t count = ready > 0 ? read(self->descriptor, buffer, size) : -1;
        if (count >= 0)
            return count;
        if (ready != 0 && errno != EINTR && errno != EAGAIN)
            return fail_reading(self, error);
        if (self->stopped && self->stopped(self->context))
            return lvds_fail(error, LVDS_ERR_INTERRUPTED, "stopped");
    }
}

static ssize_t read_plain(file *self, uint8_t *buffer, size_t size, lvds_error *error)
{
    ssize_t count = TEMP_FAILURE_RETRY(
        pread(self->descriptor, buffer, size, (off_t)(self->origin + self->offset)));
    return count < 0 ? fail_reading(self, error) : count;
}

/* Loads `rest`. A ring that fails is given up: a plain read then works, or says why not. */
static void read_ring(file *self, size_t size)
{
    ssize_t count = capture_ring_read(self->ring, self->origin + self->offset, size, &self->rest);
    self->rest_size = count < 0 ? 0 : (size_t)count;
    if (count < 0)
        capture_ring_close(&self->ring);
}

static ssize_t file_read(capture_bytes *bytes, uint8_t *buffer, size_t size, lvds_error *error)
{
    file *self = (file *)bytes;
    if (self->ring && self->ring_copies && !self->rest_size)
        read_ring(self, PIECE_BYTES);
    ssize_t count = (ssize_t)LVDS_MIN(size, self->rest_size);
    if (count) {
        memcpy(buffer, self->rest, (size_t)count);
        self->rest += count;
        self->rest_size -= (size_t)count;
    } else {
        count = (bytes->live ? read_pipe : read_plain)(self, buffer, size, error);
    }
    self->offset += LVDS_MAX(count, 0);
    return count;
}

/* The bytes lie in their cache lines as they do in the file. Some AMD processors copy four times as
 * slowly to a place that is 1 to 31 bytes further into its page, as malloc's large blocks are. */
static ssize_t lend_plain(file *self, size_t size, const uint8_t **data, lvds_error *error)
{
    int status = lvds_reserve(&self->spare, &self->spare_capacity, size + CACHE_LINE, 1, error);
    if (status < 0)
        return status;
    uint8_t *place =
        self->spare +
        ((uintptr_t)(self->origin + self->offset) - (uintptr_t)self->spare) % CACHE_LINE;
    *data = place;
    return file_read(&self->base, place, size, error);
}

static ssize_t file_lend(capture_bytes *bytes, size_t size, const uint8_t **data, lvds_error *error)
{
    file *self = (file *)bytes;
    /* Unless another thread does the copying, reading ahead only pushes data out of the cache. */
    bool through_ring = self->ring_copies || size >= CAPTURE_RING_HAND_OVER;
    if (self->ring && through_ring)
        read_ring(self, size);
    if (!self->ring || !through_ring)
        return lend_plain(self, size, data, error);
    ssize_t count = (ssize_t)self->rest_size;
    *data = self->rest;
    self->rest_size = 0;
    self->offset += count;
    return count;
}

static int file_seek(capture_bytes *bytes, int64_t offset, lvds_error *error)
{
    (void)error;
    file *self = (file *)bytes;
    self->offset = LVDS_MIN(offset, INT64_MAX / 2);
    self->rest_size = 0;
    return 0;
}

static void file_close(capture_bytes *bytes)
{
    file *self = (file *)bytes;
    capture_ring_close(&self->ring);
    close(self->descriptor);
    free(self->spare);
    free(self);
}

static const capture_bytes_ops file_ops = {file_read, file_lend, file_seek, NULL, file_close};

int capture_file_bytes(capture_bytes **opened, int descriptor, const capture_options *options,
                       lvds_error *error)
{
    file *self = calloc(1, sizeof *self);
    if (!self) {
        close(descriptor);
        return lvds_fail_memory(error);
    }
    *self = (file){.base = {.ops = &file_ops, .live = true, .size = -1},
                   .descriptor = descriptor,
                   .ring_copies = options->io == CAPTURE_IO_URING,
                   .stopped = options->stopped,
                   .context = options->context};
    struct stat facts;
    off_t origin = lseek(descriptor, 0, SEEK_CUR);
    if (origin >= 0 && fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode)) {
        self->origin = origin;
        self->base.live = false;
        self->base.size = LVDS_MAX(facts.st_size - origin, 0);
        posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
        bool may_hand_over = options->threads > 1 && self->base.size > CAPTURE_RING_HAND_OVER;
        if (self->ring_copies || (options->io == CAPTURE_IO_BEST && may_hand_over))
            self->ring = capture_ring_open(descriptor, options->threads > 1);
        self->base.lends = true;
    } else {
        fcntl(descriptor, F_SETPIPE_SZ, PIPE_BYTES); /* fewer wake-ups, where it is allowed */
    }
    *opened = &self->base;
    return 0;
}
