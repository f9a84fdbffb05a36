#include "tests/fuzz/text_capture.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "broken: %s\n", what);
        abort();
    }
}

static void check_signal(const lvds_signal *signal)
{
    require(isfinite(signal->tick_s) && signal->tick_s >= 0, "a tick is a length of time");
    require(isfinite(signal->resolution_s) && signal->resolution_s >= 0, "so is the resolution");
    for (size_t c = 0; c < signal->channel_count; c++) {
        for (const char *at = signal->channels[c].name; *at; at++)
            require((uint8_t)*at >= ' ', "names have no control characters");
    }
    for (size_t b = 0; b < signal->bus_count; b++) {
        for (size_t bit = 0; bit < signal->buses[b].width; bit++)
            require(signal->buses[b].channels[bit] < signal->channel_count, "buses hold channels");
    }
}

/* Returns the middle of the capture. */
static int64_t read_through(capture *source)
{
    lvds_block block;
    lvds_error error;
    int64_t end = INT64_MIN, middle = 0;
    while (capture_read(source, &block, &error) > 0) {
        require(block.start >= end && block.end > block.start, "blocks come in order");
        end = block.end;
        middle = block.start / 2 + block.end / 2;
        for (size_t c = 0; c < source->info.signal.channel_count; c++) {
            const lvds_track *track = &block.tracks[c];
            for (size_t e = 0; e < track->edge_count; e++)
                require(track->times[e] >= (e ? track->times[e - 1] + 1 : block.start) &&
                            track->times[e] < block.end,
                        "edges rise within their block");
        }
    }
    return middle;
}

void fuzz_text_capture(const capture_format *format, const uint8_t *data, size_t size)
{
    format->probe(data, size < CAPTURE_PROBE_BYTES ? size : CAPTURE_PROBE_BYTES);
    int file = memfd_create("capture", 0);
    require(file >= 0 && write(file, data, size) == (ssize_t)size, "the input can be stored");
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    capture *source;
    lvds_error error = {0};
    capture_options options = {.format = format->name, .io = CAPTURE_IO_PLAIN};
    if (capture_open(&source, path, &options, &error) == 0) {
        check_signal(&source->info.signal);
        require(capture_seek(source, read_through(source), &error) == 0, "a file can seek");
        read_through(source);
        capture_close(&source);
    } else {
        require(error.message[0], "a refusal has a message");
    }
    close(file);
}
