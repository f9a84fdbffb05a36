#include "render/image.h"

#include <stdio.h>
#include <stdlib.h>

#include "emu/record/png_writer.h"
#include "lvds/util.h"
#include "render/image/samples.h"
#include "tests/support/support.h"

TestSuite(image, .timeout = 120);

#define BYTES(literal) literal, sizeof(literal) - 1
#define WIDTH 131
#define HEIGHT 67
#define PIXELS ((size_t)WIDTH * HEIGHT)

typedef int writer(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error);

static lvds_error error;

static lvds_frame *decode(const char *data, size_t size)
{
    lvds_frame *image;
    assert_ok(render_image_decode((const uint8_t *)data, size, &image, &error));
    return image;
}

static lvds_frame *load(const char *path)
{
    size_t size;
    const char *data = slurp(path, &size);
    return decode(data, size);
}

static int to_file(void *file, const void *data, size_t size, lvds_error *failure)
{
    if (fwrite(data, 1, size, file) != size)
        return lvds_fail(failure, LVDS_ERR_OUTPUT, "no room");
    return 0;
}

static const char *save(writer *write, const lvds_frame *frame, int depth, const char *name)
{
    FILE *file = fopen(scratch(name), "wb");
    assert_ok(write(frame, depth, (lvds_sink){to_file, file}, &error));
    fclose(file);
    return scratch(name);
}

static int write_video(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *failure)
{
    int status = render_write_y4m_header(frame->width, frame->height, 59.94, depth, sink, failure);
    for (int i = 0; i < 2 && status == 0; i++)
        status = render_write_y4m_frame(frame, depth, LVDS_ISA_BEST, sink, failure);
    return status;
}

static lvds_frame *noise(unsigned maxval)
{
    lvds_frame *frame;
    uint64_t seed = maxval;
    assert_ok(render_image_new(&frame, WIDTH, HEIGHT, maxval, &error));
    for (size_t pixel = 0; pixel < PIXELS; pixel++) {
        unsigned rgb[3];
        for (int c = 0; c < 3; c++)
            rgb[c] = pixel < 8 ? (pixel >> c & 1) * maxval : lvds_random(&seed) % (maxval + 1);
        render_image_put(frame, pixel, rgb, maxval);
    }
    return frame;
}

/* The greatest difference, in 65535ths. Frees `other`. */
static int difference(const lvds_frame *frame, lvds_frame *other)
{
    cr_assert(frame->width == other->width && frame->height == other->height);
    int worst = 0;
    for (size_t i = 0; i < 3 * (size_t)frame->width * (size_t)frame->height; i++) {
        int a = (int)render_sample16(frame, i / 3, (int)(i % 3));
        worst = LVDS_MAX(worst, abs(a - (int)render_sample16(other, i / 3, (int)(i % 3))));
    }
    free(other);
    return worst;
}

Test(image, what_is_written_reads_back)
{
    writer *const writers[] = {emu_write_png, render_write_ppm};
    lvds_frame *plain = noise(255), *deep = noise(1023);
    for (size_t i = 0; i < LVDS_COUNT(writers); i++) {
        cr_assert_eq(difference(plain, load(save(writers[i], plain, 8, "file"))), 0);
        cr_assert_eq(difference(deep, load(save(writers[i], deep, 16, "file"))), 0);
        lvds_frame *top = load(save(writers[i], deep, 8, "file"));
        lvds_frame *wide = load(save(writers[i], plain, 16, "file"));
        cr_assert(!memcmp(top->rgb, deep->rgb, 3 * PIXELS) &&
                  !memcmp(wide->rgb, plain->rgb, 3 * PIXELS));
        free(top);
        free(wide);
    }
    free(plain);
    free(deep);
}

Test(image, writers_give_these_bytes)
{
    static const struct {
        const char *source;
        writer *write;
        int depth;
        const char *bytes;
        size_t size;
    } cases[] = {
        {"P3 1 1 255 1 2 255", render_write_ppm, 8, BYTES("P6\n1 1\n255\n\1\2\xff")},
        {"P3 1 1 255 1 2 255", render_write_ppm, 16, BYTES("P6\n1 1\n65535\n\1\1\2\2\xff\xff")},
        {"P3 1 1 1023 1 514 1023", render_write_ppm, 16, BYTES("P6\n1 1\n1023\n\0\1\2\2\3\xff")},
        {"P3 1 1 1023 1 514 1023", render_write_raw, 16, BYTES("\x40\0\xa0\x80\xff\xff")},
        {"P3#a\r1#b\n1 15#c\n0 #d\n5 15", render_write_raw, 8, BYTES("\0\x55\xff")},
        {"P6 1 1 255\n\n#\t", render_write_raw, 8, BYTES("\n#\t")},
        {"P2 2 1 1 0 1", render_write_raw, 8, BYTES("\0\0\0\xff\xff\xff")},
        {"P5 1 1 65535\nab", render_write_raw, 8, BYTES("aaa")},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        size_t size;
        lvds_frame *image = decode(cases[i].source, strlen(cases[i].source));
        const char *got = slurp(save(cases[i].write, image, cases[i].depth, "file"), &size);
        cr_expect(size == cases[i].size && !memcmp(got, cases[i].bytes, size), "case %zu", i);
        free(image);
    }
}

Test(image, a_ten_bit_ppm_from_elsewhere_is_rewritten_exactly)
{
    const char *path = shared_data("links/dual30-jeida-a/frame0_10bit.ppm");
    lvds_frame *image = load(path);
    run_ok("cmp %s %s", path, save(render_write_ppm, image, 16, "deep.ppm"));
    run_ok("cmp %s %s", shared_data("links/dual30-jeida-a/frame0.ppm"),
           save(render_write_ppm, image, 8, "top.ppm"));
    free(image);
}

static void assert_refused(const char *data, size_t size, int status, const char *message)
{
    lvds_frame *image;
    cr_assert_eq(render_image_decode((const uint8_t *)data, size, &image, &error), status, "%s",
                 message);
    cr_assert_null(image);
    assert_contains(error.message, message);
}

Test(image, bad_images_are_refused)
{
    static const struct {
        const char *data;
        int status;
        const char *message;
    } cases[] = {
        {"", LVDS_ERR_INPUT, "empty"},
        {"GIF89a", LVDS_ERR_INPUT, "not a PNG or PPM"},
        {"P6 2", LVDS_ERR_INPUT, "cut short before its height"},
        {"P6 -2 2 255\n", LVDS_ERR_INPUT, "byte 3: the PPM should have its width"},
        {"P6 4294967297 1 255\nabc", LVDS_ERR_INPUT, "too large"},
        {"P6 0 2 255\n", LVDS_ERR_INPUT, "empty"},
        {"P6 1 1 0\nabc", LVDS_ERR_INPUT, "maxval is 0"},
        {"P6 1 1 255abcd", LVDS_ERR_INPUT, "white space"},
        {"P6 2 1 255\nabcd", LVDS_ERR_INPUT, "2 bytes more"},
        {"P3 1 1 7 1 8 1", LVDS_ERR_INPUT, "8 is over the maxval"},
        {"P3 1 1 7 1 2", LVDS_ERR_INPUT, "cut short before a sample"},
        {"P6 65536 65536 255\n", LVDS_ERR_LIMIT, "65536x65536"},
        {"P6 16384 16384 255\n", LVDS_ERR_LIMIT, "scale it down"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        assert_refused(cases[i].data, strlen(cases[i].data), cases[i].status, cases[i].message);

    size_t size;
    lvds_frame *frame = noise(255);
    char *png = (char *)slurp(save(emu_write_png, frame, 8, "file"), &size);
    assert_refused(png, size - 5, LVDS_ERR_INPUT, "cut short");
    png[size / 2] ^= 1;
    assert_refused(png, size, LVDS_ERR_INPUT, "damaged");
    free(frame);
}

Test(image, writers_pass_on_a_sinks_failure)
{
    writer *const writers[] = {emu_write_png, render_write_ppm, render_write_raw, write_video};
    lvds_frame *frame = noise(255);
    FILE *full = fopen("/dev/full", "wb");
    for (size_t i = 0; i < 2 * LVDS_COUNT(writers); i++) {
        lvds_error failure = {0};
        int status = writers[i / 2](frame, i % 2 ? 16 : 8, (lvds_sink){to_file, full}, &failure);
        cr_assert(status == LVDS_ERR_OUTPUT && !strcmp(failure.message, "no room"), "case %zu", i);
    }
    fclose(full);
    free(frame);
}

/* The one run of ffmpeg makes each kind of PNG from ours, and a PPM of what that kind can hold. */
Test(image, every_kind_of_png_is_read_as_ffmpeg_reads_it)
{
    static const char *const kinds[] = {
        "rgb24", "rgb24 -flags +ildct", "pal8", "gray", "monob", "rgba", "ya8"};
    need_program("ffmpeg");
    lvds_frame *frame = noise(255);
    save(emu_write_png, frame, 8, "ours.png");
    const char *make = "", *inputs = "", *outputs = "";
    for (size_t i = 0; i < LVDS_COUNT(kinds); i++) {
        make = text("%s -pix_fmt %s %zu.png", make, kinds[i], i);
        inputs = text("%s -i %zu.png", inputs, i);
        outputs = text("%s -map %zu -pix_fmt rgb24 %zu.ppm", outputs, i, i);
    }
    run_ok("ffmpeg -v error -i ours.png %s && ffmpeg -v error %s %s", make, inputs, outputs);
    cr_assert_eq(difference(frame, load(scratch("0.ppm"))), 0);
    for (size_t i = 0; i < LVDS_COUNT(kinds); i++) {
        lvds_frame *expected = load(scratch(text("%zu.ppm", i)));
        cr_expect_eq(difference(expected, load(scratch(text("%zu.png", i)))), 0, "%s", kinds[i]);
        free(expected);
    }
    free(frame);
}

Test(image, transparency_shows_black)
{
    need_program("ffmpeg");
    scratch_bytes("in.raw", BYTES("\xff\xff\x80\x00\x00\x00\x80\x00"));
    run_ok("ffmpeg -v error -f rawvideo -pix_fmt rgba64be -s 1x1 -i in.raw half.png");
    lvds_frame *expected = decode(BYTES("P3 1 1 1023 512 256 0"));
    cr_assert_eq(difference(expected, load(scratch("half.png"))), 0);
    free(expected);
}

Test(image, ffmpeg_reads_our_video_with_the_right_colours)
{
    need_program("ffmpeg");
    for (int depth = 8; depth <= 16; depth += 8) {
        lvds_frame *frame = noise(depth == 8 ? 255 : 1023);
        const char *path = save(write_video, frame, depth, "video.y4m");
        assert_contains(slurp(path, NULL), "W131 H67 F5994:100 ");
        run_ok("ffmpeg -v error -y -i video.y4m -sws_flags accurate_rnd+full_chroma_int "
               "-pix_fmt %s %%d.ppm",
               depth == 8 ? "rgb24" : "rgb48be");
        int worst = difference(frame, load(scratch("2.ppm")));
        cr_expect_leq(worst, 2 * 257, "depth %d is off by %d", depth, worst);
        free(frame);
    }
}
