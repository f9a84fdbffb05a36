/* The layout of a .lvds recording, which docs/recording.md defines. */
#ifndef CAPTURE_BINARY_RECORDING_H
#define CAPTURE_BINARY_RECORDING_H

#include <stdint.h>

#define CAPTURE_RECORDING_MAGIC "\x89LVDS\r\n\x1a"
#define CAPTURE_RECORDING_VERSION 1

/* The header's size, and each plane's, is a multiple of this. */
#define CAPTURE_RECORDING_ALIGNMENT 64

enum { CAPTURE_RECORDING_CLOCKED = 1 };
enum { CAPTURE_CHUNK_AFTER_GAP = 1, CAPTURE_CHUNK_LAST = 2 };

/* Each `crc` covers everything after it in its header. */
typedef struct capture_recording_header {
    char magic[8];
    uint32_t version;
    uint32_t crc;
    uint32_t size; /* with the texts and buses that follow */
    uint32_t flags;
    uint32_t channel_count, bus_count;
    uint32_t chunk_samples;
    uint32_t reserved;
    double tick_s, resolution_s;
    uint64_t reserved_end;
} capture_recording_header;

typedef struct capture_chunk_header {
    uint32_t crc;
    uint32_t flags;
    uint64_t index;
    int64_t start;
    uint32_t sample_count;
    uint8_t reserved[36];
} capture_chunk_header;

_Static_assert(sizeof(capture_recording_header) == CAPTURE_RECORDING_ALIGNMENT, "no padding");
_Static_assert(sizeof(capture_chunk_header) == CAPTURE_RECORDING_ALIGNMENT, "no padding");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "fields are stored as they are held");

uint32_t capture_recording_crc(const uint8_t *header, uint32_t size);
uint32_t capture_chunk_crc(const capture_chunk_header *header);

#endif
