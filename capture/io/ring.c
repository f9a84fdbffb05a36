#include "capture/io/ring.h"

#include <errno.h>
#include <liburing.h>
#include <stdlib.h>

#include "lvds/util.h"

/* A cached file is copied as each read is submitted, so a deeper queue only pushes the data out of
 * the processor's cache before it is used. */
enum { DEPTH = 3 };

typedef struct piece {
    uint8_t *data;
    size_t capacity;
    int64_t offset;
    int result;
    bool in_flight;
} piece;

struct capture_ring {
    struct io_uring queue;
    int descriptor;
    bool async;
    piece pieces[DEPTH];
    size_t oldest, queued; /* pieces asked for and not yet given */
    size_t size;           /* of each of them */
};

capture_ring *capture_ring_open(int descriptor, bool async)
{
    capture_ring *ring = calloc(1, sizeof *ring);
    if (!ring || io_uring_queue_init(DEPTH, &ring->queue, 0) < 0) {
        free(ring);
        return NULL;
    }
    ring->descriptor = descriptor;
    ring->async = async;
    return ring;
}

static int await(capture_ring *ring, const piece *wanted)
{
    while (wanted->in_flight) {
        struct io_uring_cqe *completion;
        int status = io_uring_wait_cqe(&ring->queue, &completion);
        if (status == -EINTR)
            continue;
        if (status < 0)
            return status;
        piece *done = io_uring_cqe_get_data(completion);
        done->result = completion->res;
        done->in_flight = false;
        io_uring_cqe_seen(&ring->queue, completion);
    }
    return 0;
}

static int drain(capture_ring *ring)
{
    ring->queued = 0;
    for (size_t i = 0; i < DEPTH; i++) {
        int status = await(ring, &ring->pieces[i]);
        if (status < 0)
            return status;
    }
    return 0;
}

/* Has `depth` pieces queued, the oldest of them at `offset`. */
static int fill(capture_ring *ring, int64_t offset, size_t depth)
{
    size_t first = ring->queued;
    for (size_t i = first; i < depth; i++) {
        piece *next = &ring->pieces[(ring->oldest + i) % DEPTH];
        if (next->capacity < ring->size) {
            free(next->data);
            next->data = lvds_alloc_padded(ring->size);
            next->capacity = next->data ? ring->size : 0;
        }
        if (!next->data)
            return -ENOMEM;
        next->offset = offset + (int64_t)(i * ring->size);
        struct io_uring_sqe *request = io_uring_get_sqe(&ring->queue);
        io_uring_prep_read(request, ring->descriptor, next->data, (unsigned)ring->size,
                           (uint64_t)next->offset);
        io_uring_sqe_set_data(request, next);
        if (ring->async && ring->size >= CAPTURE_RING_HAND_OVER)
            io_uring_sqe_set_flags(request, IOSQE_ASYNC);
    }
    int submitted = io_uring_submit(&ring->queue);
    for (int i = 0; i < submitted; i++)
        ring->pieces[(ring->oldest + ring->queued++) % DEPTH].in_flight = true;
    return ring->queued == depth ? 0 : -EAGAIN;
}

ssize_t capture_ring_read(capture_ring *ring, int64_t offset, size_t size, const uint8_t **data)
{
    piece *oldest = &ring->pieces[ring->oldest];
    bool prefetched = ring->queued && ring->size == size && oldest->offset == offset;
    int status = prefetched ? 0 : drain(ring);
    ring->size = size;
    if (status == 0)
        status = fill(ring, offset, prefetched ? DEPTH : 2);
    if (status == 0)
        status = await(ring, oldest);
    if (status < 0)
        return status;
    ring->oldest = (ring->oldest + 1) % DEPTH;
    ring->queued--;
    *data = oldest->data;
    return oldest->result;
}

void capture_ring_close(capture_ring **ring)
{
    capture_ring *self = *ring;
    if (!self)
        return;
    drain(self);
    io_uring_queue_exit(&self->queue);
    /* The kernel may yet write to a buffer whose read could not be waited for. */
    for (size_t i = 0; i < DEPTH; i++)
        if (!self->pieces[i].in_flight)
            free(self->pieces[i].data);
    free(self);
    *ring = NULL;
}
