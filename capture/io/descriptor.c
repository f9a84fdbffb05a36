#include "capture/io/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/io/workers.h"
#include "lvds/util.h"

/* The queue holds a quad frame, so that the next can be decoded while that one is written. */
enum { DEPTH = 12, PIECE_BYTES = 1 << 20, SYNC_BYTES = 16 << 20 };

typedef struct piece {
    capture_write_queue *queue;
    uint8_t *data;
    size_t size;
} piece;

struct capture_write_queue {
    int descriptor;
    bool to_be_synced;
    size_t unsynced; /* the writing thread's own */
    atomic_int failure;
    bool raised;
    capture_workers *workers;
    size_t submitted;
    piece *filling; /* or NULL */
    piece pieces[DEPTH];
    uint8_t *memory;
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

static void write_piece(void *context)
{
    piece *work = context;
    capture_write_queue *queue = work->queue;
    if (!queue->failure)
        queue->failure = capture_write_all(queue->descriptor, work->data, work->size);
    queue->unsynced += work->size;
    if (queue->to_be_synced && queue->unsynced >= SYNC_BYTES) {
        /* Only a hint: the final sync reports any failure. */
        sync_file_range(queue->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
        queue->unsynced = 0;
    }
}

capture_write_queue *capture_write_queue_open(int descriptor, bool to_be_synced)
{
    capture_write_queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        return NULL;
    queue->descriptor = descriptor;
    queue->to_be_synced = to_be_synced;
    queue->memory = aligned_alloc(64, (size_t)DEPTH * PIECE_BYTES);
    if (!queue->memory || !(queue->workers = capture_workers_open_serial(DEPTH, write_piece))) {
        free(queue->memory);
        free(queue);
        return NULL;
    }
    for (size_t i = 0; i < DEPTH; i++)
        queue->pieces[i] = (piece){.queue = queue, .data = queue->memory + i * PIECE_BYTES};
    return queue;
}

/* The writing thread takes no signals. */
static int report(capture_write_queue *queue)
{
    int failure = queue->failure;
    if (failure == EPIPE && !queue->raised) {
        queue->raised = true;
        raise(SIGPIPE);
    }
    return failure;
}

static piece *piece_to_fill(capture_write_queue *queue)
{
    if (queue->filling)
        return queue->filling;
    if (capture_workers_pending(queue->workers) == DEPTH)
        capture_workers_collect(queue->workers);
    queue->filling = &queue->pieces[queue->submitted++ % DEPTH];
    queue->filling->size = 0;
    return queue->filling;
}

int capture_write_queue_flush(capture_write_queue *queue)
{
    if (queue->filling)
        capture_workers_submit(queue->workers, queue->filling);
    queue->filling = NULL;
    return report(queue);
}

int capture_write_queue_put(capture_write_queue *queue, const void *data, size_t size)
{
    for (size_t at = 0, count; at < size && !queue->failure; at += count) {
        piece *next = piece_to_fill(queue);
        count = LVDS_MIN(size - at, PIECE_BYTES - next->size);
        memcpy(next->data + next->size, (const uint8_t *)data + at, count);
        if ((next->size += count) == PIECE_BYTES)
            capture_write_queue_flush(queue);
    }
    return report(queue);
}

int capture_write_queue_close(capture_write_queue **queue)
{
    capture_write_queue *self = *queue;
    if (!self)
        return 0;
    capture_write_queue_flush(self);
    while (capture_workers_collect(self->workers))
        continue;
    int failure = report(self);
    capture_workers_close(&self->workers);
    free(self->memory);
    free(self);
    *queue = NULL;
    return failure;
}
