/* The settings of a Rohde & Schwarz export, a zero byte, and then its file of samples. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "capture/io/input.h"
#include "capture/scope/reader.h"
#include "capture/scope/rohde.h"
#include "tests/fuzz/walk_capture.h"

static const char *settings;

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    (void)options;
    return capture_rohde_describe(record, settings, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *end = size ? memchr(data, 0, size) : NULL;
    if (!end)
        return 0;
    capture_rohde_format.probe(data, size);
    settings = (const char *)data;
    char path[FUZZ_PATH_SIZE];
    int file = fuzz_file(end + 1, size - (size_t)(end + 1 - data), path);
    capture_stream *stream;
    capture *source = NULL;
    if (capture_stream_open(&stream, path, NULL, NULL) < 0 ||
        capture_scope_open(&source, "rohde", parse, stream, &(capture_options){0}, NULL) < 0)
        capture_stream_close(&stream);
    close(file);
    if (!fuzz_walk_capture(source))
        abort();
    return 0;
}
