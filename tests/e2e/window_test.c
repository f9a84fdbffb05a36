/* The real window on a virtual X server, driven by key and pointer events and judged by its pixels.
 */
#include <arpa/inet.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "render/image.h"
#include "render/window/canvas.h"
#include "tests/support/split_samples.h"

enum { WIDTH = 1280, HEIGHT = 720, PATIENCE_S = 60 };

static pid_t server, viewer;
static uint32_t screen[HEIGHT][WIDTH];

static pid_t start(const char *command)
{
    const char *line = text("cd %s && exec %s", scratch(""), command);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        execl("/bin/sh", "sh", "-c", line, (char *)NULL);
        _exit(127);
    }
    return child;
}

static void stop_all(void)
{
    const pid_t children[] = {viewer, server};
    for (size_t i = 0; i < LVDS_COUNT(children); i++)
        if (children[i] > 0 && kill(children[i], SIGTERM) == 0)
            waitpid(children[i], NULL, 0);
}

TestSuite(window_on_screen, .fini = stop_all, .timeout = 300);

static void start_server(int depth)
{
    need_program("Xvfb");
    need_program("xdotool");
    int ends[2];
    char number[16] = "";
    cr_assert_eq(pipe(ends), 0);
    server = start(
        text("Xvfb -displayfd %d -screen 0 %dx%dx%d -fbdir . -nolisten tcp -noreset -nocursor "
             "-extension GLX 2>xvfb.log",
             ends[1], WIDTH, HEIGHT, depth));
    close(ends[1]);
    FILE *answer = fdopen(ends[0], "r");
    cr_assert_not_null(fgets(number, sizeof number, answer), "Xvfb did not start");
    fclose(answer);
    setenv("DISPLAY", text(":%ld", strtol(number, NULL, 10)), 1);
    setenv("SDL_VIDEODRIVER", "x11", 1);
    /* SDL is kept off the desktop's buses, and made to free what D-Bus holds, for the leak checker.
     */
    setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
    setenv("DBUS_SYSTEM_BUS_ADDRESS", "disabled:", 1);
    setenv("SDL_SHUTDOWN_DBUS_ON_QUIT", "1", 1);
    run_ok("xdotool mousemove 700 10");
}

static void open_window(const char *arguments)
{
    start_server(24);
    viewer = start(text("$LVDSEMU view --scale 1 %s 2>viewer.log", arguments));
}

/* The server keeps its screen in a file, as an XWD header, a colour map and the pixels. */
static void look(void)
{
    uint32_t header[20];
    int file = open(scratch("Xvfb_screen0"), O_RDONLY);
    bool read = pread(file, header, sizeof header, 0) == sizeof header &&
                pread(file, screen, sizeof screen, ntohl(header[0]) + 12 * ntohl(header[19])) ==
                    sizeof screen;
    close(file);
    if (!read)
        cr_assert_fail("cannot read the screen");
}

static uint32_t pixel(int x, int y)
{
    return screen[y][x] & 0xffffff;
}

static void pause_or_fail(double deadline, const char *what)
{
    if (emu_now() > deadline)
        cr_assert_fail("never saw %s: %s", what, slurp(scratch("viewer.log"), NULL));
    usleep(20000);
}

static void await_pixel(int x, int y, uint32_t colour)
{
    for (double deadline = emu_now() + PATIENCE_S; look(), pixel(x, y) != colour;)
        pause_or_fail(deadline, text("%06x at %d,%d, only %06x", colour, x, y, pixel(x, y)));
}

static lvds_frame *load(const char *name)
{
    size_t size;
    const char *data = slurp(scratch(name), &size);
    lvds_frame *image;
    lvds_error error;
    assert_ok(render_image_decode((const uint8_t *)data, size, &image, &error));
    return image;
}

/* Whether `part` of the image is on the screen with its corner at (left, top), enlarged by `zoom`.
 */
static bool shows(const lvds_frame *image, window_box part, int left, int top, int zoom)
{
    for (int y = part.top; y < part.bottom; y++) {
        for (int x = part.left; x < part.right; x++) {
            const uint8_t *rgb = image->rgb + 3 * (y * image->width + x);
            if (pixel(left + x * zoom, top + y * zoom) !=
                (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]))
                return false;
        }
    }
    return true;
}

/* A picture of 64 by 24 fits the viewport 16 times enlarged.
 */
enum { ZOOM = 16, LEFT = 12, TOP = 142 };

static void await_picture(const char *name)
{
    lvds_frame *image = load(name);
    for (double deadline = emu_now() + PATIENCE_S;
         look(), !shows(image, (window_box){0, 0, 64, 24}, LEFT + 8, TOP + 8, ZOOM);)
        pause_or_fail(deadline, name);
    free(image);
}

/* Waits until the view is what a screenshot with these arguments gives. */
static void await_view(const char *arguments)
{
    run("lvdsemu view %s --screenshot expected.png", arguments);
    lvds_frame *image = load("expected.png");
    for (double deadline = emu_now() + PATIENCE_S;
         look(), !shows(image, (window_box){0, 34, 1048, 630}, 0, 0, 1);)
        pause_or_fail(deadline, arguments);
    free(image);
}

static void xdotool(const char *actions)
{
    run_ok("xdotool %s", actions);
}

static void assert_quits_with(int expected)
{
    int status;
    xdotool("key q");
    cr_assert_eq(waitpid(viewer, &status, 0), viewer);
    viewer = 0;
    cr_assert(WIFEXITED(status) && WEXITSTATUS(status) == expected, "status %#x: %s", status,
              slurp(scratch("viewer.log"), NULL));
}

/* A recording declares its link, so no banner of doubt moves the picture down. */
static void make_capture(void)
{
    run_ok("lvdsemu synth --size 64x24 --pattern counter --frames 5 --skew-lr 4.6 -o a.lvds && "
           "lvdsemu decode a.lvds -o f%%d.ppm && lvdsemu decode a.lvds --no-deskew -o raw%%d.ppm");
}

/* Clock ticks of CPU time that the viewer has used. */
static long cpu_ticks(void)
{
    return strtol(run_ok("awk '{print $14 + $15}' /proc/%d/stat", viewer).out, NULL, 10);
}

Test(window_on_screen, plays_pauses_steps_and_scrubs)
{
    make_capture();
    open_window("a.lvds --paused");
    await_picture("f0.ppm");
    xdotool("key Right key period");
    await_picture("f2.ppm");
    xdotool("key k");
    await_picture("raw2.ppm");
    xdotool("key k key Left");
    await_picture("f1.ppm");
    xdotool("mousemove 200 679 mousedown 1 mousemove 1100 679");
    await_picture("f4.ppm");
    xdotool("mousemove 760 679 mouseup 1");
    await_picture("f3.ppm");
    xdotool("key space");
    await_picture("f1.ppm");
    xdotool("key space key Home");
    await_picture("f0.ppm");
    for (double deadline = emu_now() + PATIENCE_S;;
         pause_or_fail(deadline, "a second without CPU time")) {
        long before = cpu_ticks();
        sleep(1);
        if (cpu_ticks() == before)
            break;
    }
    assert_quits_with(0);
}

Test(window_on_screen, the_pointer_and_keys_reach_every_view)
{
    make_capture();
    open_window("a.lvds --paused");
    await_picture("f0.ppm");
    xdotool(text("mousemove %d %d click 1", LEFT + 37 * ZOOM + 8, TOP + 9 * ZOOM + 8));
    await_view("a.lvds --tab wire --pixel 37,9");
    xdotool("key Right key Up mousemove 130 17 click 1");
    await_view("a.lvds --tab skew --pixel 38,8");
    xdotool("key 4");
    await_view("a.lvds --tab margins");
    xdotool("key Tab");
    await_view("a.lvds --tab report");
    xdotool("key question");
    await_view("a.lvds --tab report --keys '?'");
    assert_quits_with(0);
}

Test(window_on_screen, zooms_resizes_and_saves_screenshots_beside_old_ones)
{
    scratch_text("lvdsemu-0001.png", "mine");
    open_window("--layout split --size 64x24 --pattern c08040");
    await_pixel(LEFT + 8, TOP + 8, 0xc08040);
    await_pixel(500, 50, WINDOW_BACKGROUND);
    xdotool("mousemove 524 340 click 4 click 4");
    await_pixel(500, 50, 0xc08040);
    xdotool("key f search --name lvdsemu windowsize 700 500");
    await_pixel(35, 122, 0xc08040);
    xdotool("key s");
    assert_quits_with(0);
    cr_assert_str_eq(slurp(scratch("lvdsemu-0001.png"), NULL), "mine");
    lvds_frame *saved = load("lvdsemu-0002.png");
    cr_assert(saved->width == 700 && saved->height == 500 &&
              saved->rgb[3 * (122 * 700 + 35)] == 0xc0);
    free(saved);
}

Test(window_on_screen, dragging_a_slider_breaks_the_picture)
{
    open_window("--layout split --size 64x24 --pattern ffffff --no-deskew");
    await_pixel(LEFT + 33 * ZOOM + 8, TOP + 8, 0xffffff);
    xdotool("mousemove 1164 100 mousedown 1 mousemove 1205 100 mouseup 1");
    await_pixel(LEFT + 33 * ZOOM + 8, TOP + 8, 0);
    xdotool("key k");
    await_pixel(LEFT + 33 * ZOOM + 8, TOP + 8, 0xffffff);
    assert_quits_with(0);
}

Test(window_on_screen, a_rare_skew_is_two_clicks_away)
{
    samples s = healthy();
    delay_right_half(&s, 3, 17, 3);
    scratch_bytes("rare.bin", s.bytes, s.size);
    open_window("rare.bin " RAW);
    /* The mark of frame 3 in five, above a timeline from x 136 to 872. */
    await_pixel(688, 670, WINDOW_WARNING);
    xdotool("mousemove 690 670 click 1 mousemove 130 17 click 1");
    await_view("rare.bin " RAW " --tab skew --frame 3 --pixel 0,17");
    assert_quits_with(0);
}

Test(window_on_screen, a_capture_without_a_link_says_why)
{
    run_ok("head -c 100000 /dev/zero >flat.bin");
    open_window("flat.bin --format raw --channels 8 --rate 1G");
    await_view("flat.bin --format raw --channels 8 --rate 1G --tab waves");
    assert_quits_with(3);
    assert_contains(slurp(scratch("viewer.log"), NULL), "flat.bin");
}

/* The first tab's underline ends 34 points down, which at 144 dpi is 51 pixels. */
Test(window_on_screen, a_screen_of_30_bits_and_xft_dpi_are_followed)
{
    need_program("xprop");
    start_server(30);
    run_ok("xprop -root -f RESOURCE_MANAGER 8s -set RESOURCE_MANAGER "
           "'Xft.hinting:\t1\nXft.dpi:\t144'");
    unsetenv("GDK_SCALE");
    viewer = start("$LVDSEMU view --size 64x24 --paused 2>viewer.log");
    for (double deadline = emu_now() + PATIENCE_S;; pause_or_fail(deadline, "a larger tab")) {
        look();
        uint32_t deep = screen[50][10];
        if (((deep >> 6 & 0xff0000) | (deep >> 4 & 0xff00) | (deep >> 2 & 0xff)) == WINDOW_ACCENT)
            break;
    }
    assert_quits_with(0);
}

static void await_log(const char *words)
{
    for (double deadline = emu_now() + PATIENCE_S;
         !strstr(slurp(scratch("viewer.log"), NULL), words);)
        pause_or_fail(deadline, words);
}

/* A list opens below its field, with "none" and then the channels 20 points apart. */
Test(window_on_screen, a_capture_without_a_link_is_wired_by_hand_and_saved)
{
    scratch_text("odd.map", "lvdsemu-map 1\nbase vesa-24\nlane 0 G0 R5 R4 DE R2 R1 R0\n"
                            "lane 2 R3 X X B5 B4 B3 B2\n");
    run_ok(
        "lvdsemu synth --layout single --size 24x4 --mapping odd.map --pattern 4385c6 -o a.sr && "
        "lvdsemu synth --size 24x4 --pattern 4385c6 -o sent.ppm && ! lvdsemu decode a.sr -o a.ppm");
    open_window("a.sr --tab wiring");
    await_view("a.sr --tab wiring");
    for (int wire = 0, y = 121; wire <= 4; wire++, y += 23)
        xdotool(text("mousemove 130 %d click 1 mousemove 130 %d click 1", y, y + 43 + 20 * wire));
    xdotool("mousemove 411 144 click 1 mousemove 720 167 click 1");
    await_pixel(810, 272, 0x4385c6);
    xdotool("mousemove 77 245 click 1");
    await_log("saved");
    assert_quits_with(0);
    run_ok("lvdsemu decode a.sr --link *.link -o a.ppm && cmp a.ppm sent.ppm");
}

Test(window_on_screen, a_file_that_is_saved_again_is_reloaded_and_its_frame_and_report_are_saved)
{
    make_capture();
    open_window("a.lvds --paused");
    await_picture("f0.ppm");
    xdotool("key Right key k");
    await_picture("raw1.ppm");
    run_ok("lvdsemu synth --size 64x24 --pattern noise --frames 3 --skew-lr 2 -o a.lvds && "
           "lvdsemu decode a.lvds --no-deskew -o new%%d.png");
    await_picture("new1.png");
    xdotool("key ctrl+s key ctrl+e");
    await_log("a-report-0001.html");
    run_ok("cmp a-frame1-0001.png new1.png");
    const char *page = slurp(scratch("a-report-0001.html"), NULL);
    assert_contains(page, "Frame 1, 64");
    assert_contains(page, "lvdsemu info a.lvds --no-deskew --layout quad");
    assert_quits_with(0);
}

/* The only programs that the window can find are those in bin. */
Test(window_on_screen, the_menu_opens_a_file_through_a_dialog_or_says_that_there_is_none)
{
    make_capture();
    run_ok("mkdir bin && lvdsemu synth --size 64x24 --pattern noise -o 'b c.lvds' && "
           "lvdsemu decode 'b c.lvds' -o b.ppm");
    start_server(24);
    viewer = start("env PATH=$PWD/bin $LVDSEMU view --scale 1 a.lvds --paused 2>viewer.log");
    await_picture("f0.ppm");
    xdotool("key ctrl+o");
    await_log("no file dialog");
    scratch_text("bin/zenity", "#!/bin/sh\nexit 255\n");
    scratch_text("bin/kdialog", "#!/bin/sh\necho \"$4b c.lvds\"\n");
    run_ok("chmod +x bin/*");
    xdotool("mousemove 1168 17 click 1 mousemove 1100 50 click 1");
    await_picture("b.ppm");
    assert_quits_with(0);
}
