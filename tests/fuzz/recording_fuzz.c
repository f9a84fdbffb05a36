/* .lvds recordings, with their checksums put right so that changed fields are believed. */
#include <stdlib.h>
#include <string.h>

#include "capture/binary/recording.h"
#include "tests/fuzz/walk_capture.h"

static void repair(uint8_t *data, size_t size)
{
    capture_recording_header header;
    capture_chunk_header chunk;
    if (size < sizeof header)
        return;
    memcpy(&header, data, sizeof header);
    if (header.size < sizeof header || header.size > size)
        return;
    header.crc = capture_recording_crc(data, header.size);
    memcpy(data, &header, sizeof header);
    size_t step = sizeof chunk + (size_t)header.channel_count * (header.chunk_samples / 8);
    for (size_t at = header.size; at + sizeof chunk <= size; at += step) {
        memcpy(&chunk, data + at, sizeof chunk);
        chunk.crc = capture_chunk_crc(&chunk);
        memcpy(data + at, &chunk, sizeof chunk);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = malloc(size + 1);
    if (!copy)
        abort();
    repair(memcpy(copy, data, size), size);
    fuzz_walk_capture(fuzz_open_capture("lvds", copy, size));
    free(copy);
    return 0;
}
