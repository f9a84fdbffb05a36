/* The output of another program that converts a file, as a stream. No shell is involved. */
#ifndef CAPTURE_IO_PROGRAM_H
#define CAPTURE_IO_PROGRAM_H

#include "capture/io/stream.h"

typedef struct capture_program {
    const char *const *arguments; /* the first is looked for on PATH; ends with NULL */
    const char *missing;          /* the message if it is not installed */
    const char *failed;           /* what it means if it fails */
} capture_program;

/* Runs `program` with the regular file `descriptor` as its standard input. The stream owns the
 * descriptor whatever the result. Seeking backwards runs the program again. */
int capture_stream_of_program(capture_stream **opened, const capture_program *program,
                              int descriptor, const char *name, const capture_options *options,
                              lvds_error *error);

#endif
