#include "emu/synth/mode.h"

#include <math.h>

#include "emu/panel/link_description.h"
#include "lvds/util.h"

#define USUAL_REFRESH_HZ 60
#define SLOWEST_USUAL_HZ 20e6
#define MIN_CLOCK_HZ 1e3
#define MAX_CLOCK_HZ 2e9
#define MAX_TOTAL 65536

int emu_mode_choose_map(const char *name, const emu_panel *panel, lvds_map *map, lvds_error *error)
{
    int status = 0;
    if (name)
        status = emu_map_load(name, map, error);
    else
        *map = *(panel && panel->map ? panel->map : lvds_map_find("vesa-24"));
    if (status == 0 && panel && panel->mirrored && lvds_map_is_standard(map))
        lvds_map_mirror(map);
    return status;
}

lvds_timing emu_mode_of_panel(const emu_panel *panel, const lvds_layout *layout)
{
    lvds_timing mode = emu_panel_timing(panel, layout);
    if (mode.hsync_active == LVDS_ABSENT)
        mode.hsync_active = LVDS_ACTIVE_LOW;
    if (mode.vsync_active == LVDS_ABSENT)
        mode.vsync_active = LVDS_ACTIVE_LOW;
    return mode;
}

static double clocks_per_frame(const lvds_timing *timing, const lvds_layout *layout)
{
    return (double)timing->htotal * timing->vtotal / layout->port_count;
}

lvds_timing emu_mode_for_size(const lvds_layout *layout, int width, int height, double clock_hz)
{
    int ports = layout->port_count, clocks = width / ports;
    lvds_timing mode = {.hactive = width,
                        .hfront = ports * LVDS_MAX(clocks / 40, 4),
                        .hsync = ports * LVDS_MAX(clocks / 32, 4),
                        .hback = ports * LVDS_MAX(clocks / 16, 8),
                        .vactive = height,
                        .vfront = 2,
                        .vsync = 3,
                        .vback = LVDS_MAX(height / 40, 4),
                        .hsync_active = LVDS_ACTIVE_LOW,
                        .vsync_active = LVDS_ACTIVE_LOW};
    mode.htotal = width + mode.hfront + mode.hsync + mode.hback;
    mode.vtotal = height + mode.vfront + mode.vsync + mode.vback;
    double frame = clocks_per_frame(&mode, layout);
    mode.clock_hz = clock_hz > 0
                        ? clock_hz
                        : fmax(round(USUAL_REFRESH_HZ * frame / 1e4) * 1e4, SLOWEST_USUAL_HZ);
    mode.refresh_hz = mode.clock_hz / frame;
    return mode;
}

/* One direction of a mode. */
typedef struct axis {
    int active;
    int *front, *sync, *back, *total;
} axis;

/* A total that is known wins over the parts, of which the back porch takes up the difference. */
static void complete_axis(axis parts, int usual_total, int step)
{
    bool parts_known = *parts.front >= 0 && *parts.sync >= 0 && *parts.back >= 0;
    int blanking = usual_total - parts.active;
    if (*parts.total > 0)
        blanking = *parts.total - parts.active;
    else if (parts_known)
        blanking = *parts.front + *parts.sync + *parts.back;
    blanking = (blanking + step / 2) / step;
    int sync = *parts.sync >= 0 ? (*parts.sync + step - 1) / step : blanking / 4;
    int front = *parts.front >= 0 ? *parts.front / step : blanking / 4;
    sync = LVDS_MIN(sync, blanking);
    front = LVDS_MIN(front, blanking - sync);
    *parts.front = front * step;
    *parts.sync = sync * step;
    *parts.back = (blanking - front - sync) * step;
    *parts.total = parts.active + blanking * step;
}

static int check_size(const lvds_timing *timing, const lvds_layout *layout, lvds_error *error)
{
    int width = timing->hactive, height = timing->vactive;
    if (width < 1 || width > LVDS_MAX_WIDTH || height < 1 || height > LVDS_MAX_HEIGHT ||
        width * height > LVDS_MAX_PIXELS)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "cannot send %dx%d pixels; the limits are %d each way and %d in all",
                         width, height, LVDS_MAX_WIDTH, LVDS_MAX_PIXELS);
    if (width % layout->port_count != 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "a width of %d cannot be shared among the %d ports of the %s layout; "
                         "choose another width or layout",
                         width, layout->port_count, layout->name);
    const int counts[] = {timing->hfront, timing->hsync, timing->hback, timing->htotal,
                          timing->vfront, timing->vsync, timing->vback, timing->vtotal};
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        if (counts[i] > MAX_TOTAL)
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "cannot send a mode with a count of %d; the limit is %d", counts[i],
                             MAX_TOTAL);
    return 0;
}

int emu_mode_complete(lvds_timing *timing, const lvds_layout *layout, lvds_error *error)
{
    int status = check_size(timing, layout, error);
    if (status < 0)
        return status;
    lvds_timing usual = emu_mode_for_size(layout, timing->hactive, timing->vactive, 0);
    complete_axis(
        (axis){timing->hactive, &timing->hfront, &timing->hsync, &timing->hback, &timing->htotal},
        usual.htotal, layout->port_count);
    complete_axis(
        (axis){timing->vactive, &timing->vfront, &timing->vsync, &timing->vback, &timing->vtotal},
        usual.vtotal, 1);
    if (timing->htotal <= timing->hactive || timing->vtotal <= timing->vactive)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "cannot send a mode with no blanking, since DE would not mark its lines "
                         "and frames");
    double frame = clocks_per_frame(timing, layout);
    if (timing->clock_hz == 0)
        timing->clock_hz = timing->refresh_hz > 0 ? timing->refresh_hz * frame : usual.clock_hz;
    if (!(timing->clock_hz >= MIN_CLOCK_HZ && timing->clock_hz <= MAX_CLOCK_HZ))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "cannot send a clock of %g Hz; choose one from 1 kHz to 2 GHz",
                         timing->clock_hz);
    timing->refresh_hz = timing->clock_hz / frame;
    return 0;
}
