#include <stdlib.h>
#include <strings.h>

#include "emu/cli/picture.h"
#include "emu/cli/synth.h"
#include "emu/cli/terminal.h"
#include "emu/synth/pattern.h"
#include "emu/view/session.h"
#include "lvds/util.h"
#include "render/window/display.h"
#include "render/window/layout.h"

#define MAX_PATTERNS 64
#define MAX_WINDOW_SIDE 8192

static int parse_window(const cli_args *args, view_session_options *options, lvds_error *error)
{
    const char *size = cli_value(args, "--window"), *pixel = cli_value(args, "--pixel");
    int tab = WINDOW_PICTURE;
    if (cli_choice(args, "--tab", &tab, error) < 0 ||
        cli_number(args, "--scale", 1, 4, &options->scale, error) < 0 ||
        cli_integer(args, "--frame", 0, INT32_MAX, &options->frame, error) < 0)
        return LVDS_ERR_USAGE;
    options->state.tab = (window_tab)tab;
    options->paused = cli_has(args, "--paused");
    options->keys = cli_value(args, "--keys");
    if (options->keys && !cli_has(args, "--screenshot"))
        return lvds_fail(error, LVDS_ERR_USAGE, "--keys goes with --screenshot");
    int least_width = (int)(WINDOW_MIN_WIDTH * LVDS_MAX(options->scale, 1));
    int least_height = (int)(WINDOW_MIN_HEIGHT * LVDS_MAX(options->scale, 1));
    if (size && (!cli_parse_pair(size, 'x', MAX_WINDOW_SIDE, &options->width, &options->height) ||
                 options->width < least_width || options->height < least_height))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--window %s: expected a size from %dx%d to %dx%d, as in 1920x1080", size,
                         least_width, least_height, MAX_WINDOW_SIDE, MAX_WINDOW_SIDE);
    if (pixel && !cli_parse_pair(pixel, ',', LVDS_MAX_WIDTH, &options->state.pixel_x,
                                 &options->state.pixel_y))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--pixel %s: expected a column and a line, as in 1024,300", pixel);
    return 0;
}

/* The patterns that the window steps through, with the one that was asked for among them. */
static int list_patterns(const emu_source_options *source, const char *names[MAX_PATTERNS],
                         int *chosen)
{
    int count = 0;
    *chosen = 0;
    if (source->image)
        return 0;
    for (const emu_pattern *pattern;
         count < MAX_PATTERNS - 1 && (pattern = emu_pattern_at((size_t)count));)
        names[count++] = pattern->name;
    if (!source->pattern)
        return count;
    while (*chosen < count && strcasecmp(names[*chosen], source->pattern) != 0)
        ++*chosen;
    if (*chosen == count)
        names[count++] = source->pattern;
    return count;
}

/* The first flag of the group that was given, or NULL. */
static const char *first_given(const cli_args *args, const cli_option_group *group)
{
    const cli_option *option = group->options;
    while (option->name && !cli_has(args, option->name))
        option++;
    return option->name;
}

static int parse_source(const cli_args *args, const cli_input *input, emu_source_options *source,
                        lvds_frame **image, lvds_error *error)
{
    const char *misplaced =
        first_given(args, args->operand ? &cli_synth_options : &cli_capture_options);
    if (misplaced && args->operand)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s is for a synthesised link; leave out either it or %s", misplaced,
                         args->operand);
    if (misplaced)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s describes a capture; name its file, or - for standard input",
                         misplaced);
    if (args->operand)
        return 0;
    if (cli_has(args, "--threads") || cli_has(args, "--io"))
        cli_note(
            "warning: --threads and --io are for reading a capture, so they have no effect here");
    int status = cli_synth_parse(args, input, source, image, error);
    if (!cli_has(args, "--frames"))
        source->frames = 0;
    return status;
}

static int show(const cli_args *args, const cli_input *input, const emu_source_options *source,
                const lvds_frame *reference, lvds_error *error)
{
    const char *patterns[MAX_PATTERNS];
    window_settings settings = {
        .no_deskew = input->decoding.link.no_deskew,
        .picture = input->decoding.picture,
        .faults = {0, source->skew_lr_clocks, source->skew_eo_ns, source->jitter_ps, source->ber}};
    int pattern_count = list_patterns(source, patterns, &settings.faults.pattern);
    view_session_options options = {.input = {args->operand, input->reading, input->decoding,
                                              *source, patterns, pattern_count,
                                              cli_value(args, "--panel")},
                                    .state = window_state_initial(&settings),
                                    .frame = -1,
                                    .reference = reference,
                                    .note = cli_note};
    int status = parse_window(args, &options, error);
    if (status < 0)
        return status;
    const char *screenshot = cli_value(args, "--screenshot");
    if (!screenshot && (status = view_show_window(&options, error)) != WINDOW_NO_DISPLAY)
        return status;
    if (reference && !options.keys)
        cli_note("warning: --reference has no effect on this screenshot; --keys dd shows the "
                 "difference from it");
    return view_save_screenshot(&options, screenshot, error);
}

static int run(const cli_args *args, lvds_error *error)
{
    cli_input input;
    emu_source_options source = {0};
    lvds_frame *image = NULL, *reference = NULL;
    int status = cli_input_parse(args, &input, error);
    if (status < 0)
        return status;
    status = cli_picture_parse(args, &input, error);
    if (status >= 0)
        status = parse_source(args, &input, &source, &image, error);
    if (status >= 0 && cli_has(args, "--reference"))
        status = cli_load_image(cli_value(args, "--reference"), &reference, error);
    if (status >= 0)
        status = show(args, &input, &source, reference, error);
    cli_input_release(&input);
    free(reference);
    free(image);
    return status;
}

static const cli_option window_options[] = {
    {"--tab", "picture|skew|wire|margins|report|eye|waves|wiring", "the view to start in", NULL},
    {"--frame", "N", "start paused at this frame; partial frames count too, from 0", NULL},
    {"--paused", NULL, "start paused at the first complete frame", NULL},
    {"--pixel", "X,Y", "the pixel that Wire and Waves follow, and the Skew view's line", NULL},
    {"--reference", "FILE", "a PNG or PPM that the Picture view can show the difference from",
     NULL},
    {"--window", "WxH", "the window's size in pixels (default: 1280x720 times the scale)", NULL},
    {"--scale", "X", "enlarge text and controls, 1 to 4 (default: as the screen asks)", NULL},
    {"--screenshot", "FILE", "write the window to a PNG instead of showing it", NULL},
    {"--keys", "TEXT", "press these keys before the screenshot is taken", NULL},
    {NULL, NULL, NULL, NULL},
};
static const cli_option_group window_group = {"The window", window_options};

const cli_command cli_view_command = {
    .name = "view",
    .synopsis = "[INPUT]",
    .summary = "play a capture in a window; without one, a synthesised link",
    .description =
        "Plays the link at its own rate, with views of the picture, the skew between ports, the "
        "waveforms behind any pixel, every channel on one time axis, the lanes' timing margins and "
        "the findings. Marks on the timeline lead to the faults. Press ? for the "
        "keys. Where there is no display it writes a picture of the window and says where.",
    .operand = CLI_OPTIONAL_OPERAND,
    .groups = {&window_group, &cli_link_options, &cli_capture_options, &cli_picture_options,
               &cli_synth_options, &cli_machine_options},
    .examples = {{"Play a capture", "lvdsemu view capture.sr"},
                 {"The quad panel, with the right half late and deskew off",
                  "lvdsemu view --pattern diagonals --skew-lr 4.6 --no-deskew"},
                 {"The waveforms behind one pixel, with no display",
                  "lvdsemu view capture.sr --tab wire --pixel 100,20 --screenshot wire.png"},
                 {"Frames as they arrive through a pipe",
                  "sigrok-cli -i capture.sr -O binary | lvdsemu view - --format raw --channels 8 "
                  "--rate 1G"}},
    .run = run,
};
