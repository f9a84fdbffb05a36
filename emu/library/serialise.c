/* The public serialiser: one picture to the words of one period of video. */
#include <stdlib.h>

#include "emu/library/push_buffer.h"
#include "emu/library/settings.h"
#include "emu/synth/configure.h"
#include "emu/synth/frame_source.h"
#include "emu/synth/mode.h"
#include "lvds/util.h"

#define CHUNK_WORDS 2048

static int describe_source(const emu_settings *settings, emu_source_options *source,
                           lvds_error *error)
{
    const lvdsemu_options *given = &settings->options;
    const emu_panel *panel = settings->panel;
    int width = source->image->width, height = source->image->height;
    source->layout = panel ? emu_panel_layout(panel) : lvds_layout_find("single");
    const lvds_link *saved = settings->link.file ? &settings->link.file->link : NULL;
    if (saved)
        source->layout = saved->layout;
    int status = lvds_layout_choose(given->layout, &source->layout, error);
    if (status < 0)
        return status;
    if (panel && (width != panel->timing.hactive || height != panel->timing.vactive))
        return lvds_fail(error, LVDS_ERR_USAGE, "the picture is %dx%d, but the panel is %dx%d",
                         width, height, panel->timing.hactive, panel->timing.vactive);
    if ((status = emu_check_picture(width, height, source->image->rgb, error)) < 0)
        return status;
    source->timing = panel ? emu_mode_of_panel(panel, source->layout)
                           : emu_mode_for_size(source->layout, width, height, 0);
    if (given->clock_hz > 0)
        source->timing.clock_hz = given->clock_hz;
    lvds_polarity de_active =
        settings->de_active || !panel ? settings->de_active : panel->de_active;
    source->de_active_low = de_active == LVDS_ACTIVE_LOW;
    if (saved && !settings->de_active)
        source->de_active_low = saved->de_active_low;
    if (saved && !given->mapping) {
        source->map = saved->map;
        return lvds_link_ports_differ(saved)
                   ? lvds_fail(error, LVDS_ERR_USAGE,
                               "%s: its ports have slots of their own, which cannot be sent",
                               given->link)
                   : 0;
    }
    return emu_mode_choose_map(given->mapping, panel, &source->map, error);
}

static void fill_words(lvds_serialiser *serialiser, int64_t first, const lvdsemu_lanes *made,
                       uint8_t *words)
{
    uint8_t chunk[LVDS_MAX_LANES][CHUNK_WORDS + LVDS_PADDING] = {{0}};
    uint8_t *const lanes[] = {chunk[0], chunk[1], chunk[2], chunk[3], chunk[4]};
    size_t unit = (size_t)made->ports * (size_t)made->lanes;
    for (size_t done = 0; done < made->count; done += CHUNK_WORDS) {
        size_t count = LVDS_MIN(made->count - done, CHUNK_WORDS);
        uint8_t *column = words + done * unit;
        for (int port = 0; port < made->ports; port++) {
            lvds_serialise(serialiser, port, first + (int64_t)done, count, lanes);
            for (int lane = 0; lane < made->lanes; lane++, column++)
                for (size_t i = 0; i < count; i++)
                    column[i * unit] = lvds_word_mirrored(chunk[lane][i]);
        }
    }
}

static int make_lanes(lvdsemu_lanes **made, const emu_tx_config *config, emu_frame_source *frames,
                      lvds_error *error)
{
    const lvds_video *video = &config->sent.video;
    if (video->map.rotation != 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "words have no clock lane to be rotated against; use a map without a "
                         "rotation");
    lvdsemu_lanes shape = {.ports = video->layout->port_count,
                           .lanes = video->map.lane_count,
                           .count = (size_t)lvds_video_line_start(video, video->timing.vtotal),
                           .clock_hz = config->clock_hz};
    lvds_serialiser *serialiser;
    int status = lvds_serialiser_open(&serialiser, video, emu_frame_source_pictures(frames),
                                      LVDS_ISA_BEST, error);
    if (status < 0)
        return status;
    *made = malloc(sizeof shape + shape.count * (size_t)shape.ports * (size_t)shape.lanes);
    if (*made) {
        uint8_t *words = (uint8_t *)(*made + 1);
        int lines_before = (video->timing.vtotal - video->timing.vactive) / 2;
        fill_words(serialiser, lvds_video_line_start(video, -lines_before), &shape, words);
        shape.words = words;
        **made = shape;
    }
    lvds_serialiser_close(&serialiser);
    return *made ? 0 : lvds_fail_memory(error);
}

int lvdsemu_serialise(lvdsemu_lanes **lanes, int width, int height, const uint8_t *rgb,
                      const uint8_t *low_bits, const lvdsemu_options *options, lvdsemu_error *error)
{
    const lvds_frame image = {
        .width = width, .height = height, .rgb = (uint8_t *)rgb, .low_bits = (uint8_t *)low_bits};
    emu_source_options source = {.image = &image, .frames = 1};
    emu_settings settings;
    emu_tx_config config;
    emu_frame_source *frames = NULL;
    lvds_error cause;
    *lanes = NULL;
    int status = emu_settings_take(&settings, options, &cause);
    if (status == 0)
        status = describe_source(&settings, &source, &cause);
    if (status == 0)
        status = emu_tx_configure(&config, &source, &cause);
    if (status == 0)
        status = emu_frame_source_open(&frames, &source, &cause);
    if (status == 0)
        status = make_lanes(lanes, &config, frames, &cause);
    emu_frame_source_close(&frames);
    emu_settings_release(&settings);
    return emu_return_status(status, &cause, error);
}

void lvdsemu_free_lanes(lvdsemu_lanes *lanes)
{
    free(lanes);
}
