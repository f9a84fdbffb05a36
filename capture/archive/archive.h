/* A ZIP archive, read through libzip: from a pipe too, and as far as it goes if it is cut short. */
#ifndef CAPTURE_ARCHIVE_ARCHIVE_H
#define CAPTURE_ARCHIVE_ARCHIVE_H

#include <zip.h>

#include "capture/archive/directory.h"
#include "capture/source.h"

typedef struct capture_archive {
    const char *name;
    zip_t *zip;
    size_t member_count;
    lvds_error damage; /* found so far that stops no member from being read; to report at the end */
    bool recovered;    /* its directory was lost, so its last member may be cut */
    bool owns_input;   /* closing the archive closes the stream that it was opened on */

    size_t references;
    capture_stream *input, *temporary_copy;
    capture_zip_directory rebuilt; /* shown to libzip as if it followed the file */
    uint64_t position, read_limit;
    zip_error_t source_error;
} capture_archive;

/* Borrows `stream`, until `owns_input` is set. */
int capture_archive_open(capture_archive **opened, capture_stream *stream, lvds_error *error);

bool capture_archive_has(const capture_archive *archive, const char *member);

/* Streams keep their archive open. Each is closed, and read, by the same thread. */

/* A stream of one member. */
int capture_archive_member(capture_archive *archive, const char *name, capture_stream **opened,
                           lvds_error *error);

/* Members that are named `prefix` and a number. */
typedef struct capture_series {
    const char *prefix;
    size_t first;    /* the number that they start at */
    size_t promised; /* how many there should be, or 0 */
    int threads;     /* that inflate them */
    size_t sharers;  /* how many series are read side by side, and so share the memory; 0 is 1 */
} capture_series;

/* A stream of the series, joined in order. A missing member ends it and sets `damage`. */
int capture_archive_series(capture_archive *archive, const capture_series *series,
                           capture_stream **opened, lvds_error *error);

/* Drops a reference, and clears `*archive`, which may be NULL. */
void capture_archive_close(capture_archive **archive);

/* The formats that are archives. */
int capture_sr_open(capture **opened, capture_archive *archive, const capture_options *options,
                    lvds_error *error);
int capture_dsl_open(capture **opened, capture_archive *archive, const capture_options *options,
                     lvds_error *error);

#endif
