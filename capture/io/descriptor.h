/* Writing to a descriptor, at once or on a thread of its own. Results are 0 or an errno. */
#ifndef CAPTURE_IO_DESCRIPTOR_H
#define CAPTURE_IO_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>

/* Writes through interruptions and short writes. */
int capture_write_all(int descriptor, const void *data, size_t size);

typedef struct capture_write_queue capture_write_queue;

/* NULL without memory or a thread. The descriptor is borrowed. A file that is `to_be_synced` starts
 * going to the disk as it is written. */
capture_write_queue *capture_write_queue_open(int descriptor, bool to_be_synced);

/* Copies the data, and waits only while the queue is full. A failure is that of earlier data, after
 * which nothing more is written. A broken pipe raises SIGPIPE here, as writing would. */
int capture_write_queue_put(capture_write_queue *queue, const void *data, size_t size);

/* Lets the thread write all that has been put, without waiting for it. */
int capture_write_queue_flush(capture_write_queue *queue);

/* Waits until everything is written, and closes and clears `*queue`, which may be NULL. */
int capture_write_queue_close(capture_write_queue **queue);

#endif
