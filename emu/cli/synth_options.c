#include "emu/cli/synth.h"

#include "emu/cli/terminal.h"
#include "emu/synth/mode.h"
#include "lvds/util.h"

/* The fastest clock that common transmitter chips take. */
#define FASTEST_USUAL_HZ 85e6

static const cli_option options[] = {
    {"--pattern", "PATTERN", "What to send; synth --list shows them (default: scene)", NULL},
    {"--image", "FILE", "Send this PNG or PPM; without --panel or --size the mode follows it",
     NULL},
    {"--size", "WxH", "Send a raster of this size instead of the panel's", NULL},
    {"--frames", "N", "How many whole frames; 0 runs until Ctrl-C", NULL},
    {"--oversample", "X", "Samples per bit, 1 or more and not necessarily whole", NULL},
    {"--seed", "N", "Chooses the scene, the jitter, the bit errors and the noise (default: 0)",
     NULL},
    {"--skew-lr", "CLOCKS", "How much later the right half is than the left", NULL},
    {"--skew-eo", "NS", "How much later each odd port is than its even port", NULL},
    {"--lane-skew", "PORT.LANE=PS", "How much later a lane is than its clock; may be repeated",
     NULL},
    {"--jitter", "PS", "Peak jitter on every edge, either way", NULL},
    {"--spread", "PERCENT", "The peak of a 33 kHz spread of the clock, either way", NULL},
    {"--ber", "RATE", "Bit error rate on the data lanes", NULL},
    {"--fault", "ID[=ARG]", "Inject a fault; synth --list shows them; may be repeated", NULL},
    {0},
};
const cli_option_group cli_synth_options = {"Synthesising", options};

/* The fewest ports that divide the width evenly and keep the clock within a transmitter's range. */
static const lvds_layout *layout_for_image(const lvds_frame *image)
{
    static const char *const names[] = {"single", "dual", "quad"};
    const lvds_layout *chosen = NULL;
    for (size_t i = 0; i < LVDS_COUNT(names); i++) {
        const lvds_layout *layout = lvds_layout_find(names[i]);
        if (image->width % layout->port_count != 0)
            break;
        chosen = layout;
        if (emu_mode_for_size(layout, image->width, image->height, 0).clock_hz <= FASTEST_USUAL_HZ)
            break;
    }
    return chosen;
}

static int choose_mode(const cli_args *args, const emu_link_options *link, const emu_panel *panel,
                       emu_source_options *source, lvds_error *error)
{
    const char *size = cli_value(args, "--size");
    const lvds_frame *image = source->image;
    int width = panel->timing.hactive, height = panel->timing.vactive;
    bool follows_image =
        image && !size && !link->panel && (image->width != width || image->height != height);
    if (size && (!cli_parse_pair(size, 'x', LVDS_MAX_WIDTH, &width, &height) || width < 1 ||
                 height < 1 || height > LVDS_MAX_HEIGHT))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--size %s: expected a width and a height from 1 to %d, as in 640x480",
                         size, LVDS_MAX_WIDTH);
    source->layout = follows_image ? layout_for_image(image) : emu_panel_layout(panel);
    if (size && !link->panel && width % source->layout->port_count != 0)
        source->layout = lvds_layout_find("single");
    double panel_hz = emu_panel_timing(panel, source->layout).clock_hz;
    if (link->file)
        source->layout = link->file->link.layout;
    int status = lvds_layout_choose(link->layout, &source->layout, error);
    if (status < 0)
        return status;

    source->port_order = emu_panel_port_order(panel, source->layout);
    if (follows_image)
        source->timing = emu_mode_for_size(source->layout, image->width, image->height, 0);
    else if (size)
        source->timing = emu_mode_for_size(source->layout, width, height, panel_hz);
    else
        source->timing = emu_mode_of_panel(panel, source->layout);
    if (link->clock_hz > 0)
        source->timing.clock_hz = link->clock_hz;
    return emu_mode_complete(&source->timing, source->layout, error);
}

static int take_link_file(const emu_link_options *link, emu_source_options *source,
                          lvds_error *error)
{
    lvds_link saved = link->file->link;
    if (lvds_link_ports_differ(&saved) && !link->mapping)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: its ports have slots of their own, and the synthesiser sends one map "
                         "on all ports. Give --mapping too",
                         link->file_name);
    if (!link->mapping)
        source->map = saved.map;
    if (link->de_active == LVDS_ABSENT)
        source->de_active_low = saved.de_active_low;
    for (int port = 0; port < saved.layout->port_count; port++)
        for (int wire = 0; wire <= LVDS_MAX_LANES; wire++)
            source->inverted[port][wire] = *lvds_port_polarity(&saved.ports[port], wire);
    return 0;
}

static int parse_lane_skew(const char *text, emu_source_options *source, lvds_error *error)
{
    int port = text[0] - '0', lane = text[0] && text[1] == '.' ? text[2] - '0' : -1;
    if (port >= 0 && port < source->layout->port_count && lane >= 0 &&
        lane < source->map.lane_count && text[3] == '=') {
        const char *end;
        source->lane_skew_ps[port][lane] = lvds_strtod(text + 4, &end);
        if (end != text + 4 && !*end)
            return 0;
    }
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "--lane-skew %s: expected PORT.LANE=PS, as in 0.2=-350, with a port from 0 to "
                     "%d and a lane from 0 to %d",
                     text, source->layout->port_count - 1, source->map.lane_count - 1);
}

static int parse_figures(const cli_args *args, emu_source_options *source, lvds_error *error)
{
    const struct {
        const char *name;
        double min, max, *value;
    } figures[] = {
        {"--oversample", 1, EMU_MAX_OVERSAMPLE, &source->oversample},
        {"--skew-lr", -EMU_MAX_SKEW, EMU_MAX_SKEW, &source->skew_lr_clocks},
        {"--skew-eo", -1e9, 1e9, &source->skew_eo_ns},
        {"--jitter", 0, 1e9, &source->jitter_ps},
        {"--spread", 0, EMU_MAX_SPREAD_PERCENT, &source->spread_percent},
        {"--ber", 0, EMU_MAX_BER, &source->ber},
    };
    int64_t seed = 0;
    int status = cli_integer(args, "--frames", 0, EMU_MAX_FRAMES, &source->frames, error);
    if (status == 0)
        status = cli_integer(args, "--seed", 0, INT64_MAX, &seed, error);
    source->seed = (uint64_t)seed;
    for (size_t i = 0; status == 0 && i < LVDS_COUNT(figures); i++)
        status = cli_number(args, figures[i].name, figures[i].min, figures[i].max, figures[i].value,
                            error);
    return status;
}

static int parse_faults(const cli_args *args, emu_source_options *source, lvds_error *error)
{
    if (cli_value_at(args, "--fault", EMU_MAX_FAULTS))
        return lvds_fail(error, LVDS_ERR_USAGE, "--fault may be given at most %d times",
                         EMU_MAX_FAULTS);
    for (size_t i = 0; i < EMU_MAX_FAULTS; i++)
        source->faults[i] = cli_value_at(args, "--fault", i);
    if (source->skew_lr_clocks != 0 && source->layout->halves == 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--skew-lr needs a left and a right half, which the %s layout lacks; "
                         "choose split or quad",
                         source->layout->name);
    if (source->skew_eo_ns != 0 && source->layout->interleave == 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--skew-eo needs even and odd ports, which the %s layout lacks; choose "
                         "dual or quad",
                         source->layout->name);
    int status = 0;
    const char *text;
    for (size_t i = 0; status == 0 && (text = cli_value_at(args, "--lane-skew", i)); i++)
        status = parse_lane_skew(text, source, error);
    return status;
}

static void note_size_mismatch(const char *path, const emu_source_options *source)
{
    const lvds_frame *image = source->image;
    int width = source->timing.hactive, height = source->timing.vactive;
    if (image->width != width || image->height != height)
        cli_note("%s is %dx%d and the mode is %dx%d, so the image is centred%s", path, image->width,
                 image->height, width, height,
                 image->width > width || image->height > height ? " and cropped" : " on black");
}

int cli_synth_parse(const cli_args *args, const cli_input *input, emu_source_options *source,
                    lvds_frame **image, lvds_error *error)
{
    const char *path = cli_value(args, "--image"), *pattern = cli_value(args, "--pattern");
    const emu_link_options *link = &input->decoding.link;
    lvds_polarity de_active =
        link->de_active != LVDS_ABSENT ? link->de_active : input->panel.de_active;
    *source = (emu_source_options){.pattern = pattern, .frames = 1, .isa = input->decoding.isa};
    source->de_active_low = de_active == LVDS_ACTIVE_LOW;
    if (path && pattern)
        return lvds_fail(error, LVDS_ERR_USAGE, "give --image or --pattern, not both");
    int status = path ? cli_load_image(path, image, error) : 0;
    source->image = *image;
    if (status == 0)
        status = choose_mode(args, link, &input->panel, source, error);
    if (status == 0)
        status = emu_mode_choose_map(link->mapping, &input->panel, &source->map, error);
    if (status == 0 && link->file)
        status = take_link_file(link, source, error);
    if (status == 0)
        status = parse_figures(args, source, error);
    if (status == 0)
        status = parse_faults(args, source, error);
    if (status == 0 && source->image)
        note_size_mismatch(path, source);
    return status;
}
