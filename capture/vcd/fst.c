/* GTKWave's FST, which stores each signal on its own. Its fst2vcd streams it in order of time. */
#include <string.h>

#include "capture/format/format.h"
#include "capture/io/input.h"
#include "capture/io/program.h"

/* fst2vcd reopens its standard input by this name, so it never sees the user's, and cannot put its
 * temporary files beside the capture. */
static const char *const arguments[] = {"fst2vcd", "/proc/self/fd/0", NULL};

static const capture_program fst2vcd = {
    arguments,
    "an FST waveform is read through GTKWave's fst2vcd, which is not on PATH; install the package "
    "gtkwave, or dump VCD instead",
    "the file is damaged or cut short; an FST file is whole only once its simulation has ended"};

/* It starts with a header block of fixed length, or with a block that wraps it all in gzip. */
static capture_rank probe(const uint8_t *head, size_t size)
{
    enum { WRAPPED_AT = 17 };
    bool plain = size >= 9 && memcmp(head, "\0\0\0\0\0\0\0\x01\x49", 9) == 0;
    bool wrapped = size >= WRAPPED_AT + 2 && memcmp(head, "\xfe\0\0", 3) == 0 &&
                   memcmp(head + WRAPPED_AT, "\x1f\x8b", 2) == 0;
    return plain || wrapped ? CAPTURE_CERTAIN : CAPTURE_NO_MATCH;
}

static int open_fst(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    capture_stream *text = NULL;
    int descriptor;
    int status = capture_stream_as_file(&descriptor, stream, error);
    if (status == 0)
        status = capture_stream_of_program(&text, &fst2vcd, descriptor, capture_stream_name(stream),
                                           options, error);
    if (status == 0)
        status = capture_vcd_format.open(opened, text, options, error);
    if (status < 0) {
        capture_stream_close(&text);
        return status;
    }
    (*opened)->info.format = "fst";
    capture_stream_close(&stream);
    return 0;
}

const capture_format capture_fst_format = {"fst", probe, open_fst};
