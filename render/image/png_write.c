/* A PNG's pixels are one zlib stream, cut into IDAT chunks anywhere. Here each strip is a chunk of
 * deflate blocks that end on a byte and refer to nothing before them, so strips can be joined. */
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <zlib.h>

#include "lvds/util.h"
#include "render/image/samples.h"
#include "render/kernels/image.h"
#include "render/png.h"

enum {
    STRIP_BYTES = 256 << 10, /* before compression; it stays in the second-level cache */
    MOST_ROW_BYTES = 6 * LVDS_MAX_WIDTH,
    CHUNK_HEAD = 8, /* length and type */
    CHUNK_TAIL = 4, /* CRC */
    COLOUR_RGB = 2,
    FILTER_PAETH = 4,
    DEFLATE_LEVEL = 2 /* of ISA-L's 0 to 3: 0 makes much larger files, and 3 is much slower */
};
_Static_assert(1 + MOST_ROW_BYTES <= STRIP_BYTES, "a strip must hold a row");

struct render_png_strip {
    const render_png *png;
    size_t first_row, end_row;
    size_t filtered_size, chunk_size; /* `chunk_size` is 0 if compression failed */
    uint32_t checksum;
    struct isal_zstream stream;
    _Alignas(64) uint8_t deflate_memory[ISAL_DEF_LVL2_DEFAULT];
    uint8_t zero_row[MOST_ROW_BYTES], wide_rows[2][MOST_ROW_BYTES];
    uint8_t filtered[STRIP_BYTES];
    uint8_t chunk[2 * STRIP_BYTES]; /* noise grows a little */
};

render_png_strip *render_png_strip_new(void)
{
    return lvds_alloc_padded(sizeof(render_png_strip));
}

static void store_big_32(uint8_t *bytes, uint32_t value)
{
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> (24 - 8 * i));
}

/* Completes a chunk whose `size` bytes of data stand at CHUNK_HEAD, and returns its whole size. */
static size_t seal_chunk(uint8_t *chunk, const char type[4], size_t size)
{
    store_big_32(chunk, (uint32_t)size);
    memcpy(chunk + 4, type, 4);
    store_big_32(chunk + CHUNK_HEAD + size, libdeflate_crc32(0, chunk + 4, 4 + size));
    return CHUNK_HEAD + size + CHUNK_TAIL;
}

static size_t pixel_size(const render_png *png)
{
    return png->depth == 16 ? 6 : 3;
}

static size_t row_size(const render_png *png)
{
    return pixel_size(png) * (size_t)png->frame->width;
}

int render_png_start(render_png *png, lvds_error *error)
{
    static const uint8_t signature[] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
    enum { HEADER_SIZE = 13 };
    int width = png->frame->width, height = png->frame->height;
    if (width < 1 || width > LVDS_MAX_WIDTH || height < 1)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "cannot make a PNG of %dx%d pixels", width,
                         height);
    png->strip_rows = (int)(STRIP_BYTES / (1 + row_size(png)));
    png->strip_count = (height + png->strip_rows - 1) / png->strip_rows;
    png->checksum = 1;

    uint8_t bytes[sizeof signature + CHUNK_HEAD + HEADER_SIZE + CHUNK_TAIL] = {0};
    uint8_t *chunk = bytes + sizeof signature, *header = chunk + CHUNK_HEAD;
    memcpy(bytes, signature, sizeof signature);
    store_big_32(header, (uint32_t)width);
    store_big_32(header + 4, (uint32_t)height);
    header[8] = (uint8_t)png->depth;
    header[9] = COLOUR_RGB;
    seal_chunk(chunk, "IHDR", HEADER_SIZE);
    return png->sink.write(png->sink.context, bytes, sizeof bytes, error);
}

void render_png_choose(const render_png *png, int index, render_png_strip *strip)
{
    strip->png = png;
    strip->first_row = (size_t)index * (size_t)png->strip_rows;
    strip->end_row = (size_t)LVDS_MIN((index + 1) * png->strip_rows, png->frame->height);
}

/* Row `y` as PNG lays it out. It lasts while the next row is in use. */
static const uint8_t *row_at(render_png_strip *strip, size_t y)
{
    const lvds_frame *frame = strip->png->frame;
    size_t width = (size_t)frame->width;
    if (strip->png->depth != 16)
        return frame->rgb + 3 * y * width;
    render_pack_wide(frame, y * width, width, RENDER_BIG_16, strip->wide_rows[y % 2]);
    return strip->wide_rows[y % 2];
}

/* Of the five filters, Paeth alone suits both photographs and desktops. */
static void filter_rows(render_png_strip *strip)
{
    const render_png *png = strip->png;
    render_image_kernels kernels = render_image_kernels_for(png->isa);
    const uint8_t *above = strip->first_row ? row_at(strip, strip->first_row - 1) : strip->zero_row;
    uint8_t *to = strip->filtered;
    for (size_t y = strip->first_row; y < strip->end_row; y++, to += row_size(png)) {
        const uint8_t *row = row_at(strip, y);
        *to++ = FILTER_PAETH;
        kernels.paeth(row, above, row_size(png), pixel_size(png), to);
        above = row;
    }
    strip->filtered_size = (size_t)(to - strip->filtered);
}

/* Returns the end of what it wrote at `to`, or NULL.
 *
 * ISA-L 2.30, when it starts with no history, hashes the address of its own state, so that now and
 * then the same bytes compress differently. The first byte therefore goes in a stored block, and
 * serves as the history for the rest. */
static uint8_t *deflate_rows(render_png_strip *strip, uint8_t *to)
{
    const uint8_t stored_block[] = {0, 1, 0, 0xfe, 0xff, strip->filtered[0]};
    memcpy(to, stored_block, sizeof stored_block);
    to += sizeof stored_block;

    struct isal_zstream *stream = &strip->stream;
    isal_deflate_init(stream);
    stream->level = DEFLATE_LEVEL;
    stream->level_buf = strip->deflate_memory;
    stream->level_buf_size = sizeof strip->deflate_memory;
    stream->flush = SYNC_FLUSH;
    stream->next_in = strip->filtered + 1;
    stream->avail_in = (uint32_t)strip->filtered_size - 1;
    stream->next_out = to;
    stream->avail_out = (uint32_t)(strip->chunk + sizeof strip->chunk - CHUNK_TAIL - to);
    bool whole = isal_deflate_set_dict(stream, strip->filtered, 1) == COMP_OK &&
                 isal_deflate(stream) == COMP_OK && stream->avail_in == 0 && stream->avail_out > 0;
    return whole ? stream->next_out : NULL;
}

void render_png_compress(render_png_strip *strip)
{
    static const uint8_t zlib_header[] = {0x78, 0x01}; /* deflate, with a window of 32 KiB */
    filter_rows(strip);
    strip->checksum = libdeflate_adler32(1, strip->filtered, strip->filtered_size);
    uint8_t *data = strip->chunk + CHUNK_HEAD;
    size_t header_size = strip->first_row == 0 ? sizeof zlib_header : 0;
    memcpy(data, zlib_header, header_size);
    const uint8_t *end = deflate_rows(strip, data + header_size);
    strip->chunk_size = end ? seal_chunk(strip->chunk, "IDAT", (size_t)(end - data)) : 0;
}

int render_png_write(render_png *png, const render_png_strip *strip, lvds_error *error)
{
    if (strip->chunk_size == 0)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "cannot make a PNG: compression failed");
    png->checksum =
        (uint32_t)adler32_combine(png->checksum, strip->checksum, (z_off_t)strip->filtered_size);
    return png->sink.write(png->sink.context, strip->chunk, strip->chunk_size, error);
}

int render_png_end(const render_png *png, lvds_error *error)
{
    static const uint8_t last_block[] = {0x03, 0x00}; /* empty */
    enum { DATA_SIZE = sizeof last_block + sizeof png->checksum };
    uint8_t bytes[2 * (CHUNK_HEAD + CHUNK_TAIL) + DATA_SIZE];
    memcpy(bytes + CHUNK_HEAD, last_block, sizeof last_block);
    store_big_32(bytes + CHUNK_HEAD + sizeof last_block, png->checksum);
    seal_chunk(bytes + seal_chunk(bytes, "IDAT", DATA_SIZE), "IEND", 0);
    return png->sink.write(png->sink.context, bytes, sizeof bytes, error);
}
