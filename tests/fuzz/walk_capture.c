#include "tests/fuzz/walk_capture.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "capture/io/descriptor.h"
#include "lvds/util.h"

/* A few compressed bytes can stand for any length, so only the start is read. */
enum { MAX_BLOCKS = 6 };

int fuzz_file(const uint8_t *data, size_t size, char path[FUZZ_PATH_SIZE])
{
    int file = memfd_create("capture", 0);
    if (file < 0 || capture_write_all(file, data, size) != 0)
        abort();
    snprintf(path, FUZZ_PATH_SIZE, "/proc/self/fd/%d", file);
    return file;
}

capture *fuzz_open_capture(const char *format, const uint8_t *data, size_t size)
{
    char path[FUZZ_PATH_SIZE];
    int file = fuzz_file(data, size, path);
    capture *source;
    lvds_error error = {0};
    int status =
        capture_open(&source, path, &(capture_options){.format = format, .channels = 3}, &error);
    assert(status == 0 || (error.status == status && error.message[0] && !source));
    close(file);
    return source;
}

static void check_signal(const lvds_signal *signal)
{
    assert(isfinite(signal->tick_s) && signal->tick_s >= 0);
    assert(isfinite(signal->resolution_s) && signal->resolution_s >= 0);
    for (size_t c = 0; c < signal->channel_count; c++)
        for (const char *at = signal->channels[c].name; *at; at++)
            assert((uint8_t)*at >= ' ');
    for (size_t b = 0; b < signal->bus_count; b++)
        for (size_t bit = 0; bit < signal->buses[b].width; bit++)
            assert(signal->buses[b].channels[bit] < signal->channel_count);
}

static void check_track(const lvds_track *track, const lvds_block *block)
{
    if (track->bits)
        (void)*(const volatile uint8_t *)&track
            ->bits[(block->end - block->start - 1) / 8 + LVDS_PADDING];
    for (size_t i = 0; i < track->edge_count; i++)
        assert(track->times[i] < block->end &&
               (i ? track->times[i] > track->times[i - 1] : track->times[i] >= block->start));
}

/* Returns a tick within the last block. */
static int64_t read_some(capture *source)
{
    lvds_block block, last = {.end = INT64_MIN};
    lvds_error error = {0};
    int status = 0;
    for (int i = 0; i < MAX_BLOCKS && (status = capture_read(source, &block, &error)) > 0; i++) {
        assert(block.start < block.end && block.start >= last.end);
        assert(i == 0 || block.after_gap || block.start == last.end);
        for (size_t c = 0; c < source->info.signal.channel_count; c++)
            check_track(&block.tracks[c], &block);
        lvds_voltages voltages;
        if (source->info.signal.channel_count && capture_voltages(source, 0, &voltages, NULL) > 0 &&
            voltages.count)
            (void)*(const volatile float *)&voltages.volts[voltages.count - 1];
        assert(capture_progress(source) <= 1);
        last = block;
    }
    assert(status >= 0 || (error.status == status && error.message[0]));
    return last.start / 2 + last.end / 2;
}

bool fuzz_walk_capture(capture *source)
{
    if (!source)
        return true;
    check_signal(&source->info.signal);
    bool sought = capture_seek(source, read_some(source), NULL) == 0;
    if (sought)
        read_some(source);
    capture_close(&source);
    return sought;
}

void fuzz_seekable_capture(const capture_format *format, const uint8_t *data, size_t size)
{
    format->probe(data, LVDS_MIN(size, CAPTURE_PROBE_BYTES));
    if (!fuzz_walk_capture(fuzz_open_capture(format->name, data, size)))
        abort();
}
