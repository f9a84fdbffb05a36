/* Making the records of a ZIP archive (PKWARE APPNOTE 4.3), which libzip can only do for a file
 * that it may seek in and whose content it pulls. */
#ifndef CAPTURE_ARCHIVE_DIRECTORY_H
#define CAPTURE_ARCHIVE_DIRECTORY_H

#include "capture/io/limits.h"
#include "capture/io/stream.h"

enum { CAPTURE_ZIP_STORED = 0, CAPTURE_ZIP_DEFLATED = 8 };

typedef struct capture_zip_entry {
    const char *name;
    uint16_t name_size, method;
    uint32_t crc;
    uint64_t size, packed_size;
    uint64_t offset; /* of its local header */
} capture_zip_entry;

/* A central directory. All zero is empty; release `data` with free. */
typedef struct capture_zip_directory {
    uint8_t *data;
    size_t size, capacity, count;
} capture_zip_directory;

#define CAPTURE_ZIP_LOCAL_BYTES 30

#define capture_zip_fail_limit(error)                                                              \
    lvds_fail(error, LVDS_ERR_LIMIT,                                                               \
              "more than an archive's limit of %d members, or %d MiB of directory",                \
              CAPTURE_MAX_MEMBERS, CAPTURE_MAX_DIRECTORY_MIB)

/* The fixed part of the entry's local header, which its name follows. Sizes must fit 32 bits. */
void capture_zip_local_header(const capture_zip_entry *entry,
                              uint8_t header[CAPTURE_ZIP_LOCAL_BYTES]);

int capture_zip_directory_add(capture_zip_directory *directory, const capture_zip_entry *entry,
                              lvds_error *error);

/* Adds the closing records, for a directory that is to start at `offset`. */
int capture_zip_directory_end(capture_zip_directory *directory, uint64_t offset, lvds_error *error);

/* How many members a ZIP64 archive says that it has, without reading its directory; 0 for another.
 */
uint64_t capture_zip_stated_count(capture_stream *stream);

/* Makes the directory that an archive has lost, to go at its end, from the members' own headers.
 * `*stop` gets where they stop making sense, or the archive's size if its last member is cut. */
int capture_zip_recover(capture_stream *stream, capture_zip_directory *directory, int64_t *stop,
                        lvds_error *error);

#endif
