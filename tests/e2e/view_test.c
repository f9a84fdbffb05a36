/* `lvdsemu view` with no display. */
#include <stdlib.h>

#include "lvds/util.h"
#include "render/image.h"
#include "render/window/canvas.h"
#include "tests/support/support.h"

#define VIEW "env -u DISPLAY -u WAYLAND_DISPLAY -u SDL_VIDEODRIVER lvdsemu view "

TestSuite(view_command, .timeout = 120);

/* Returns how many of the image's pixels have that colour. */
static int count_colour(const char *name, int width, int height, uint32_t colour)
{
    size_t size;
    const char *data = slurp(scratch(name), &size);
    lvds_frame *image;
    lvds_error error;
    assert_ok(render_image_decode((const uint8_t *)data, size, &image, &error));
    cr_assert(image->width == width && image->height == height);
    int count = 0;
    for (const uint8_t *rgb = image->rgb; rgb < image->rgb + 3 * width * height; rgb += 3)
        count += (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]) == colour;
    free(image);
    return count;
}

Test(view_command, with_no_display_it_writes_a_picture_and_says_where)
{
    assert_contains(run_ok(VIEW "--layout split --size 256x96 --pattern c08040").err,
                    "/lvdsemu-0001.png");
    cr_assert_eq(count_colour("lvdsemu-0001.png", 1280, 720, 0xc08040), 256 * 96 * 4 * 4);
}

Test(view_command, a_screenshot_has_the_size_asked_for_and_follows_keys)
{
    run_ok(VIEW "--layout split --size 256x96 --pattern c08040 --window 1400x800 --scale 2 --keys "
                "0p --screenshot a.png");
    cr_assert_eq(count_colour("a.png", 1400, 800, 0xc08040), 256 * 96 / 2);
}

Test(view_command, the_blanking_shows_each_sync_where_it_is)
{
    run_ok(VIEW "--panel 'Modeline \"m\" 65 400 410 440 500 200 203 220 230 -hsync +vsync' "
                "--pattern 000000 "
                "--keys b0 --screenshot a.png");
    cr_assert_eq(count_colour("a.png", 1280, 720, 0x5f7466), 30 * 17);
}

Test(view_command, a_few_lines_give_their_picture)
{
    run_ok("lvdsemu synth --layout single --size 256x96 --pattern c08040 -o a.bin && "
           "n=$(wc -c <a.bin) && tail -c $((n / 2)) a.bin | head -c $((n / 20)) | " VIEW
           "- --format raw --channels 5 --rate 1G --mapping jeida-24 --keys 0 --screenshot a.png");
    cr_assert_geq(count_colour("a.png", 1280, 720, 0xc08040), 256 * 3);
}

Test(view_command, mistakes_get_a_message_and_a_status)
{
    static const struct {
        const char *arguments, *message;
        int status;
    } cases[] = {{"absent.sr", "absent.sr", 3},
                 {"a.lvds --screenshot nowhere/a.png", "nowhere/a.png", 3},
                 {"a.lvds --reference a.lvds", "a.lvds", 3},
                 {"a.lvds --port no,such,wire,here", "p0_clk", 2},
                 {"a.lvds --jitter 5", "is for a synthesised link", 2},
                 {"--rate 1G", "describes a capture", 2},
                 {"a.lvds --frame 7", "the last is 1", 2},
                 {"a.lvds --pixel 64,0", "no pixel 64,0", 2},
                 {"a.lvds --pixel 5", "a column and a line", 2},
                 {"a.lvds --window 1000x700 --scale 2", "from 1280x800", 2},
                 {"a.lvds --keys b", "--screenshot", 2}};
    run_ok("lvdsemu synth --size 64x24 --frames 2 -o a.lvds");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        outcome result = run(VIEW "%s", cases[i].arguments);
        cr_assert_eq(result.status, cases[i].status, "%s: %s", cases[i].arguments, result.err);
        assert_contains(result.err, cases[i].message);
    }
    run_ok("! ls *.png");
}

Test(view_command, a_flag_that_can_have_no_effect_gets_a_warning)
{
    assert_contains(run_ok(VIEW "--size 64x24 --threads 2 --screenshot a.png").err, "--threads");
    assert_contains(run_ok(VIEW "--size 64x24 --reference a.png --screenshot b.png").err,
                    "--keys dd");
}

Test(view_command, an_endless_link_that_gives_no_frames_is_given_up)
{
    outcome result =
        run(VIEW "--layout single --size 64x24 --fault dead-lane=p0_d2 --screenshot a.png");
    cr_assert_eq(result.status, 3, "%s", result.err);
    run(VIEW "--layout single --size 64x24 --fault dead-lane=p0_d2 --tab waves --screenshot b.png");
    run_ok("cmp a.png b.png");
}

/* An empty file found first stands for a missing library. Were it linked, nothing would start. */
Test(view_command, only_view_needs_sdl_and_it_says_what_to_install)
{
    static const char *const libraries[] = {"libSDL2-2.0.so.0", "libSDL2_ttf-2.0.so.0"};
    for (size_t i = 0; i < LVDS_COUNT(libraries); i++) {
        run_ok("mkdir %zu && touch %zu/%s", i, i, libraries[i]);
        const char *without = text("export LD_LIBRARY_PATH=$PWD/%zu;", i);
        run_ok("%s lvdsemu synth --size 64x48 -o a.lvds && lvdsemu decode a.lvds -o a.png && "
               "lvdsemu info a.lvds",
               without);
        for (int screenshot = 0; screenshot < 2; screenshot++) {
            outcome result =
                run("%s " VIEW "a.lvds %s", without, screenshot ? "--screenshot b.png" : "");
            cr_assert(result.status > 0 && result.status < 126, "status %d", result.status);
            assert_contains(result.err, "install libsdl2-2.0-0 and libsdl2-ttf-2.0-0");
            assert_contains(result.err, libraries[i]);
        }
    }
}
