#include "emu/synth/pattern.h"
#include "tests/emu/synth/probe.h"

TestSuite(source_pattern, .timeout = 120);

static lvds_frame *picture_of(const emu_source_options *options, int64_t index)
{
    lvds_frame *picture;
    lvds_error error = {0};
    require(emu_source_picture(options, index, &picture, &error) == 0, error.message);
    return picture;
}

static lvds_frame *paint(const char *pattern, int width, int height, int64_t index, uint64_t seed)
{
    emu_source_options options = small_link("single", "jeida-30", width, height);
    options.pattern = pattern;
    options.seed = seed;
    return picture_of(&options, index);
}

/* Releases both. */
static bool differ(lvds_frame *a, lvds_frame *b)
{
    bool different = memcmp(a->rgb, b->rgb, 3 * (size_t)a->width * (size_t)a->height) != 0;
    free(a);
    free(b);
    return different;
}

static uint32_t rgb_at(const lvds_frame *picture, int x, int y)
{
    const uint8_t *pixel = picture->rgb + 3 * (y * picture->width + x);
    return (uint32_t)(pixel[0] << 16 | pixel[1] << 8 | pixel[2]);
}

Test(source_pattern, all_but_flat_colours_and_the_key_move_and_all_suit_any_size)
{
    static const int sizes[][2] = {{1, 1}, {2, 3}, {3, 200}, {LVDS_MAX_WIDTH, 1}};
    const emu_pattern *pattern;
    for (size_t i = 0; (pattern = emu_pattern_at(i)); i++) {
        bool still = (!pattern->paint && !pattern->pixel) || strcmp(pattern->name, "key") == 0;
        require(differ(paint(pattern->name, 96, 40, 6, 0), paint(pattern->name, 96, 40, 7, 0)) !=
                    still,
                pattern->name);
        for (size_t s = 0; s < LVDS_COUNT(sizes); s++)
            require(!differ(paint(pattern->name, sizes[s][0], sizes[s][1], 999999999, s),
                            paint(pattern->name, sizes[s][0], sizes[s][1], 999999999, s)),
                    pattern->name);
    }
}

Test(source_pattern, known_pixels)
{
    static const struct {
        const char *pattern;
        int x, y;
        uint32_t rgb;
    } cases[] = {
        {"bars", 0, 0, 0xffffff},       {"bars", 32, 9, 0xffff00},    {"bars", 223, 0, 0x0000ff},
        {"ramps", 77, 0, 0x4d4d4d},     {"ramps", 255, 31, 0x0000ff}, {"checks", 4, 1, 0x000000},
        {"checks", 5, 1, 0xffffff},     {"stripe", 0, 3, 0xff00ff},   {"stripe", 1, 3, 0x00ff00},
        {"diagonals", 43, 5, 0xffffff}, {"#12aBc3", 9, 9, 0x12abc3},  {"GREY", 0, 0, 0x808080},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        lvds_frame *picture = paint(cases[i].pattern, 256, 32, 0, 0);
        require(rgb_at(picture, cases[i].x, cases[i].y) == cases[i].rgb, cases[i].pattern);
        free(picture);
    }
}

static void check_statistics(const lvds_frame *picture, int colour)
{
    int area = picture->width * picture->height, ones[10] = {0}, smooth = 0, sharp = 0, same = 0;
    for (int i = 0; i < area; i++) {
        int level = picture->rgb[3 * i + colour] << 2 | (picture->low_bits[i] >> 2 * colour & 3);
        for (int bit = 0; bit < 10; bit++)
            ones[bit] += level >> bit & 1;
        int step = i ? abs(picture->rgb[3 * i + colour] - picture->rgb[3 * i - 3 + colour]) : 0;
        same += step == 0;
        smooth += step < 8;
        sharp += step > 24;
    }
    for (int bit = 0; bit < 10; bit++)
        require(ones[bit] > area / 20 && ones[bit] < area * 19 / 20, "a bit is hardly used");
    require(smooth > area * 3 / 4 && sharp > area / 1000 && same < area / 2, "not photograph-like");
}

Test(source_pattern, the_scene_is_smooth_with_edges_and_noise_and_uses_every_bit)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        lvds_frame *picture = paint("scene", 200, 150, 0, seed);
        for (int colour = 0; colour < 3; colour++)
            check_statistics(picture, colour);
        require(differ(picture, paint("scene", 200, 150, 0, seed + 3)), "seeds give one scene");
    }
}

Test(source_pattern, an_image_is_sent_exactly_or_centred)
{
    lvds_frame *image = paint("noise", 10, 6, 0, 1);
    emu_source_options options = small_link("single", "vesa-30", 10, 6);
    options.image = image;
    lvds_frame *sent = picture_of(&options, 3);
    cr_assert(memcmp(sent->rgb, image->rgb, 180) == 0 &&
              memcmp(sent->low_bits, image->low_bits, 60) == 0);
    free(sent);
    options = small_link("single", "vesa-24", 14, 2);
    options.image = image;
    sent = picture_of(&options, 0);
    require(rgb_at(sent, 1, 0) == 0 && rgb_at(sent, 12, 1) == 0, "the border is not black");
    require(rgb_at(sent, 2, 0) == rgb_at(image, 0, 2) && rgb_at(sent, 11, 1) == rgb_at(image, 9, 3),
            "not centred");
    free(sent);
    free(image);
}

static uint64_t first_block_sum(capture *source)
{
    lvds_block block;
    require(capture_read(source, &block, NULL) == 1, "no block");
    uint64_t sum = 0;
    for (int64_t i = 0; i < (block.end - block.start) / 8; i++)
        sum = sum * 31 + block.tracks[1].bits[i];
    return sum;
}

Test(source_pattern, reopening_equals_opening_and_survives_a_refusal)
{
    emu_source_options options = small_link("split", "vesa-24", 64, 16);
    capture *kept, *fresh;
    require(emu_source_open(&kept, &options, NULL) == 0, "it does not open");
    for (int change = 0; change < 4; change++) {
        options.jitter_ps = 1e6;
        require(emu_source_reopen(&kept, &options, NULL) == LVDS_ERR_USAGE, "it is not refused");
        options.jitter_ps = 100;
        options.seed += change == 1;
        options.pattern = change < 2 ? "noise" : change == 2 ? "102030" : "405060";
        require(emu_source_reopen(&kept, &options, NULL) == 0 &&
                    emu_source_open(&fresh, &options, NULL) == 0,
                "it does not reopen");
        require(first_block_sum(kept) == first_block_sum(fresh), "the signals differ");
        capture_close(&fresh);
    }
    require(emu_source_frame_tick(kept, 0) == 0, "frame 0 is not at the start");
    double frame = 7 * 4.13 * options.timing.htotal / 2 * options.timing.vtotal;
    cr_assert_float_eq((double)emu_source_frame_tick(kept, 5), 5 * frame, 1);
    capture_close(&kept);
}
