/* Writing to a file descriptor. */
#ifndef CAPTURE_IO_DESCRIPTOR_H
#define CAPTURE_IO_DESCRIPTOR_H

#include <stddef.h>

/* Writes everything, through interruptions and short writes. Returns 0 or an errno. */
int capture_write_all(int descriptor, const void *data, size_t size);

#endif
