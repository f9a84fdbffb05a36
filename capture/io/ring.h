/* Reading ahead in a file through io_uring. */
#ifndef CAPTURE_IO_RING_H
#define CAPTURE_IO_RING_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* A ring that is opened as `async` has the kernel's threads copy pieces of at least this
 * size. For smaller ones, handing over costs more than it saves. */
#define CAPTURE_RING_HAND_OVER (1 << 19)

typedef struct capture_ring capture_ring;

/* NULL where the system forbids rings. The descriptor is borrowed. */
capture_ring *capture_ring_open(int descriptor, bool async);

/* Gives up to `size` bytes at `offset`, padded and valid until the next call, and keeps reads of
 * the pieces after it in flight: asking for those next costs least. Returns how many, or a negative
 * errno, after which the ring is only good for closing. */
ssize_t capture_ring_read(capture_ring *ring, int64_t offset, size_t size, const uint8_t **data);

/* Closes and clears `*ring`, which may be NULL. */
void capture_ring_close(capture_ring **ring);

#endif
