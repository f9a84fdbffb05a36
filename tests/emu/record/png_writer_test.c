/* Files are read back by libpng, which shares no code with the writer and verifies every checksum.
 */
#include "emu/record/png_writer.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "render/image/samples.h"
#include "tests/support/support.h"

TestSuite(png_writer, .timeout = 120);

static lvds_error error;

typedef struct file {
    uint8_t *bytes;
    size_t size, capacity;
    size_t room; /* 0 for no limit */
} file;

static int append(void *context, const void *data, size_t size, lvds_error *failure)
{
    file *to = context;
    if (to->room && to->size + size > to->room)
        return lvds_fail(failure, LVDS_ERR_OUTPUT, "no room");
    assert_ok(lvds_reserve(&to->bytes, &to->capacity, to->size + size, 1, &error));
    memcpy(to->bytes + to->size, data, size);
    to->size += size;
    return 0;
}

typedef enum content { NOISE, BLACK, GRAINY_RAMP, TILES, CONTENT_COUNT } content;

static lvds_frame *paint(content kind, unsigned width, unsigned height, unsigned maxval)
{
    lvds_frame *frame;
    uint64_t seed = width;
    assert_ok(render_image_new(&frame, width, height, maxval, &error));
    for (unsigned pixel = 0; pixel < width * height; pixel++) {
        unsigned x = pixel % width, y = pixel / width, rgb[3];
        for (unsigned c = 0; c < 3; c++) {
            unsigned random = (unsigned)lvds_random(&seed);
            const unsigned levels[] = {[NOISE] = random,
                                       [BLACK] = 0,
                                       [GRAINY_RAMP] = (x + c * y) / 4 + random % 3,
                                       [TILES] = (x / 9 ^ y / 7) % 5 * 53 * (c + 1)};
            rgb[c] = levels[kind] & maxval;
        }
        render_image_put(frame, pixel, rgb, maxval);
    }
    return frame;
}

static file encode(const lvds_frame *frame, int depth, lvds_isa isa, int threads)
{
    emu_png_writer *writer;
    file written = {0};
    assert_ok(emu_png_writer_open(&writer, isa, threads, &error));
    assert_ok(emu_png_writer_put(writer, frame, depth, (lvds_sink){append, &written}, &error));
    emu_png_writer_close(&writer);
    return written;
}

static void on_complaint(png_structp png, png_const_charp message)
{
    cr_assert_fail("libpng: %s", message);
}

static void assert_holds(const file *written, const lvds_frame *frame, int depth)
{
    FILE *stream = fmemopen(written->bytes, written->size, "rb");
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, on_complaint, on_complaint);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, stream);
    png_read_png(png, info, PNG_TRANSFORM_IDENTITY, NULL);
    cr_assert_eq(fgetc(stream), EOF);
    cr_assert(png_get_image_width(png, info) == (unsigned)frame->width &&
              png_get_image_height(png, info) == (unsigned)frame->height &&
              png_get_bit_depth(png, info) == depth &&
              png_get_color_type(png, info) == PNG_COLOR_TYPE_RGB);
    size_t wrong = 0, width = (size_t)frame->width;
    png_bytepp rows = png_get_rows(png, info);
    for (size_t y = 0; y < (size_t)frame->height; y++) {
        for (size_t i = 0; i < 3 * width; i++) {
            unsigned sample = render_sample16(frame, y * width + i / 3, (int)(i % 3));
            unsigned got = depth == 16 ? rows[y][2 * i] << 8 | rows[y][2 * i + 1] : rows[y][i];
            wrong += got != sample >> (16 - depth);
        }
    }
    cr_assert_eq(wrong, 0, "%dx%d at depth %d", frame->width, frame->height, depth);
    png_destroy_read_struct(&png, &info, NULL);
    fclose(stream);
}

/* One writer takes them all, so that whatever a strip leaves behind would show. At depth 8, 256
 * rows of 341 pixels fill a strip to the byte. */
Test(png_writer, every_size_and_content_reads_back)
{
    static const unsigned sizes[][2] = {
        {LVDS_MAX_WIDTH, 7}, {1, 1}, {341, 256}, {341, 257}, {1, 999}, {12, 2}, {700, 400}};
    emu_png_writer *writer;
    assert_ok(emu_png_writer_open(&writer, LVDS_ISA_BEST, 2, &error));
    for (size_t i = 0; i < LVDS_COUNT(sizes) * CONTENT_COUNT; i++) {
        const unsigned *size = sizes[i / CONTENT_COUNT];
        for (int depth = 8; depth <= 16; depth += 8) {
            lvds_frame *frame = paint(i % CONTENT_COUNT, size[0], size[1], depth == 8 ? 255 : 1023);
            file written = {0};
            lvds_sink sink = {append, &written};
            assert_ok(emu_png_writer_put(writer, frame, depth, sink, &error));
            assert_holds(&written, frame, depth);
            free(written.bytes);
            free(frame);
        }
    }
    emu_png_writer_close(&writer);
}

Test(png_writer, no_tier_or_thread_count_changes_a_byte)
{
    static const int threads[] = {1, 2, 3, 64};
    for (int i = 0; i < 2 * CONTENT_COUNT; i++) {
        int depth = i % 2 ? 16 : 8;
        lvds_frame *frame = paint(i / 2, 1001, 555, 1023);
        file expected = encode(frame, depth, LVDS_ISA_SCALAR, 1);
        for (size_t t = 0; t < LVDS_COUNT(threads); t++) {
            file got = encode(frame, depth, LVDS_ISA_BEST, threads[t]);
            cr_assert(got.size == expected.size && !memcmp(got.bytes, expected.bytes, got.size),
                      "content %d, depth %d, %d threads", i / 2, depth, threads[t]);
            free(got.bytes);
        }
        free(expected.bytes);
        free(frame);
    }
}

Test(png_writer, pictures_shrink_and_noise_hardly_grows)
{
    static const double most[] = {
        [NOISE] = 1.01, [BLACK] = 0.01, [GRAINY_RAMP] = 0.4, [TILES] = 0.05};
    for (content kind = 0; kind < CONTENT_COUNT; kind++) {
        lvds_frame *frame = paint(kind, 640, 480, 255);
        file written = encode(frame, 8, LVDS_ISA_BEST, 1);
        double share = (double)written.size / (640 * 480 * 3);
        cr_expect_lt(share, most[kind], "content %d keeps %.3f of its size", kind, share);
        free(written.bytes);
        free(frame);
    }
}

Test(png_writer, a_failure_part_way_is_passed_on_and_leaves_the_writer_usable)
{
    emu_png_writer *writer;
    lvds_frame *frame = paint(NOISE, 1001, 999, 255);
    file cut = {.room = 600000}, whole = {0};
    assert_ok(emu_png_writer_open(&writer, LVDS_ISA_BEST, 3, &error));
    cr_assert_eq(emu_png_writer_put(writer, frame, 8, (lvds_sink){append, &cut}, &error),
                 LVDS_ERR_OUTPUT);
    cr_assert_str_eq(error.message, "no room");
    assert_ok(emu_png_writer_put(writer, frame, 8, (lvds_sink){append, &whole}, &error));
    assert_holds(&whole, frame, 8);
    emu_png_writer_close(&writer);
    free(cut.bytes);
    free(whole.bytes);
    free(frame);
}
