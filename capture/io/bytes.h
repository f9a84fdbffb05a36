/* Where a stream's bytes come from: a file, a pipe, a decompressor or an archive's members. */
#ifndef CAPTURE_IO_BYTES_H
#define CAPTURE_IO_BYTES_H

#include <stdint.h>
#include <sys/types.h>

#include "capture/options.h"
#include "lvds/error.h"

typedef struct capture_bytes capture_bytes;

/* `read` and `lend` give 1 to `size` bytes, or 0 at the end. Messages leave out the file's name. */
typedef struct capture_bytes_ops {
    ssize_t (*read)(capture_bytes *self, uint8_t *buffer, size_t size, lvds_error *error);
    /* Without copying; valid until the next call, with LVDS_PADDING readable bytes after. */
    ssize_t (*lend)(capture_bytes *self, size_t size, const uint8_t **data, lvds_error *error);
    int (*seek)(capture_bytes *self, int64_t offset, lvds_error *error);
    double (*progress)(const capture_bytes *self); /* may be NULL */
    void (*close)(capture_bytes *self);
} capture_bytes_ops;

/* A source embeds this as its first member. */
struct capture_bytes {
    const capture_bytes_ops *ops;
    bool lends;   /* `lend` may be called */
    bool live;    /* a pipe: reads may wait, and seeking fails */
    int64_t size; /* -1 if unknown */
};

/* The bytes of `descriptor`, which they own whatever the result. */
int capture_file_bytes(capture_bytes **opened, int descriptor, const capture_options *options,
                       lvds_error *error);

#endif
