#include "emu/panel/panel.h"

#include <math.h>

#include "lvds/util.h"

/* Real panels whose EDIDs give the number of ports have two from this pixel clock on. */
#define DUAL_FROM_HZ 85e6
/* Twice the most that Linux's i915 driver puts on one port. */
#define QUAD_FROM_HZ 226e6

/* What a clock that is given as one figure may be off by: VESA's tolerance for its own modes. */
#define CLOCK_TOLERANCE 0.005

const char *const emu_dt_across_names[4] = {"hactive", "hfront-porch", "hsync-len", "hback-porch"};
const char *const emu_dt_down_names[4] = {"vactive", "vfront-porch", "vsync-len", "vback-porch"};

static const emu_limit unstated = {false, NAN, NAN, NAN};

static int stated_ports(const emu_panel *panel)
{
    return panel->layout ? panel->layout->port_count : 1;
}

/* A limit for one port, when `ports` share the pixels. Uneven counts are rounded outwards. */
static emu_limit per_port(emu_limit limit, emu_limit_id id, int ports)
{
    if (id == EMU_CLOCK)
        return (emu_limit){limit.stated, limit.min / ports, limit.typical / ports,
                           limit.max / ports};
    if (emu_limit_types[id].kind != EMU_KIND_CLOCKS)
        return limit;
    return (emu_limit){limit.stated, floor(limit.min / ports), ceil(limit.typical / ports),
                       ceil(limit.max / ports)};
}

emu_panel emu_panel_blank(void)
{
    emu_panel panel = {.timing = lvds_timing_unknown()};
    for (int id = 0; id < EMU_LIMIT_COUNT; id++)
        panel.limits[id] = unstated;
    return panel;
}

emu_limit emu_exactly(double value)
{
    return (emu_limit){true, value, value, value};
}

/* The typical active, front porch, sync, back porch and total, from the limits that start at
 * `active`. */
static int typical_counts(const emu_panel *panel, emu_limit_id active, int factor,
                          int *const counts[5], lvds_error *error)
{
    *counts[4] = 0;
    for (int part = 0; part < 4; part++) {
        const char *id = emu_limit_types[(int)active + part].id;
        double typical = panel->limits[(int)active + part].typical;
        if (isnan(typical))
            return lvds_fail(error, LVDS_ERR_INPUT, "%s needs a typical value", id);
        if (typical > EMU_MAX_COUNT)
            return lvds_fail(error, LVDS_ERR_LIMIT, "%s is %.0f; the most is %d", id, typical,
                             EMU_MAX_COUNT);
        *counts[part] = (int)typical * factor;
        *counts[4] += *counts[part];
    }
    return 0;
}

static int validate_mode(const lvds_timing *mode, lvds_error *error)
{
    if (mode->hactive < 1 || mode->vactive < 1)
        return lvds_fail(error, LVDS_ERR_INPUT, "a picture of %dx%d has no pixels", mode->hactive,
                         mode->vactive);
    if (mode->hactive > LVDS_MAX_WIDTH || mode->vactive > LVDS_MAX_HEIGHT ||
        mode->hactive * mode->vactive > LVDS_MAX_PIXELS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "a picture of %dx%d is too large; the most is %d a side and %d pixels",
                         mode->hactive, mode->vactive, LVDS_MAX_WIDTH, LVDS_MAX_PIXELS);
    if (mode->htotal == mode->hactive || mode->vtotal == mode->vactive)
        return lvds_fail(error, LVDS_ERR_INPUT, "the mode has no %s blanking",
                         mode->htotal == mode->hactive ? "horizontal" : "vertical");
    if (!(mode->clock_hz >= 1e3 && mode->clock_hz <= 1e10))
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "a pixel clock of %g MHz is not between 1 kHz and 10 GHz; check its unit",
                         mode->clock_hz / 1e6);
    return 0;
}

int emu_panel_take_typical_mode(emu_panel *panel, int pixels_per_clock, lvds_error *error)
{
    lvds_timing mode = panel->timing;
    int *const across[] = {&mode.hactive, &mode.hfront, &mode.hsync, &mode.hback, &mode.htotal};
    int *const down[] = {&mode.vactive, &mode.vfront, &mode.vsync, &mode.vback, &mode.vtotal};
    if (isnan(panel->limits[EMU_CLOCK].typical))
        return lvds_fail(error, LVDS_ERR_INPUT, "clock needs a typical value");
    int status = typical_counts(panel, EMU_HACTIVE, pixels_per_clock, across, error);
    if (status < 0 || (status = typical_counts(panel, EMU_VACTIVE, 1, down, error)) < 0)
        return status;
    mode.clock_hz = panel->limits[EMU_CLOCK].typical * 1e6 * pixels_per_clock;
    if ((status = validate_mode(&mode, error)) < 0)
        return status;
    mode.refresh_hz = mode.clock_hz / mode.htotal / mode.vtotal;
    mode.clock_hz /= pixels_per_clock;
    panel->timing = mode;
    return 0;
}

static emu_limit sum_of_parts(const emu_limit parts[4])
{
    emu_limit sum = emu_exactly(0);
    for (int part = 0; part < 4; part++) {
        sum.min += parts[part].min;
        sum.typical += parts[part].typical;
        sum.max += parts[part].max;
    }
    return sum;
}

/* Rounds the ends of a line's parts rather than their lengths, so that they still add up. */
static void divide_line(const emu_limit pixels[4], int ports, emu_limit clocks[4])
{
    double end = 0;
    for (int part = 0; part < 4; part++) {
        double start = end;
        end += pixels[part].typical;
        clocks[part].typical = ceil(end / ports) - ceil(start / ports);
    }
}

int emu_panel_set_mode(emu_panel *panel, const emu_mode *mode, lvds_error *error)
{
    emu_limit *limits = panel->limits;
    panel->given = *mode;
    limits[EMU_CLOCK] = mode->clock_mhz;
    if (limits[EMU_CLOCK].min == limits[EMU_CLOCK].max) {
        limits[EMU_CLOCK].min *= 1 - CLOCK_TOLERANCE;
        limits[EMU_CLOCK].max *= 1 + CLOCK_TOLERANCE;
    }
    memcpy(&limits[EMU_HACTIVE], mode->across, sizeof mode->across);
    memcpy(&limits[EMU_VACTIVE], mode->down, sizeof mode->down);
    limits[EMU_HTOTAL] = sum_of_parts(mode->across);
    limits[EMU_VTOTAL] = sum_of_parts(mode->down);
    int status = emu_panel_take_typical_mode(panel, 1, error);
    if (status < 0)
        return status;
    int ports = stated_ports(panel);
    if (panel->timing.hactive % ports)
        return lvds_fail(error, LVDS_ERR_INPUT, "%d ports cannot share a width of %d", ports,
                         panel->timing.hactive);
    limits[EMU_REFRESH] = (emu_limit){true, NAN, panel->timing.refresh_hz, NAN};
    panel->timing.clock_hz /= ports;
    for (emu_limit_id id = 0; id < EMU_LIMIT_COUNT; id++)
        limits[id] = per_port(limits[id], id, ports);
    divide_line(mode->across, ports, &limits[EMU_HACTIVE]);
    return 0;
}

const lvds_layout *emu_panel_layout(const emu_panel *panel)
{
    if (panel->layout)
        return panel->layout;
    double pixel_hz = panel->timing.clock_hz;
    if (pixel_hz >= QUAD_FROM_HZ)
        return lvds_layout_find("quad-interleaved");
    bool divides = panel->timing.hactive % 2 == 0;
    return lvds_layout_find(pixel_hz >= DUAL_FROM_HZ && divides ? "dual" : "single");
}

lvds_link emu_panel_link(const emu_panel *panel)
{
    lvds_link link =
        lvds_link_plain(emu_panel_layout(panel), panel->map ? panel->map : &(lvds_map){0});
    link.de_active_low = panel->de_active == LVDS_ACTIVE_LOW;
    if (panel->mirrored)
        lvds_map_mirror(&link.map);
    return link;
}

lvds_port_order emu_panel_port_order(const emu_panel *panel, const lvds_layout *layout)
{
    return panel && panel->layout == layout ? panel->port_order : (lvds_port_order){{0}};
}

static emu_limit times(emu_limit limit, int factor)
{
    return (emu_limit){limit.stated, limit.min * factor, limit.typical * factor,
                       limit.max * factor};
}

emu_mode emu_panel_mode(const emu_panel *panel)
{
    if (panel->given.clock_mhz.stated)
        return panel->given;
    emu_mode mode = {.clock_mhz = times(panel->limits[EMU_CLOCK], stated_ports(panel))};
    for (int part = 0; part < 4; part++) {
        mode.across[part] = times(panel->limits[EMU_HACTIVE + part], stated_ports(panel));
        mode.down[part] = panel->limits[EMU_VACTIVE + part];
    }
    return mode;
}

lvds_timing emu_panel_timing(const emu_panel *panel, const lvds_layout *layout)
{
    lvds_timing timing = panel->timing;
    timing.clock_hz = timing.clock_hz * stated_ports(panel) / layout->port_count;
    return timing;
}

emu_limit emu_panel_limit(const emu_panel *panel, const lvds_layout *layout, emu_limit_id id)
{
    if (!panel->limits[id].stated)
        return unstated;
    return per_port(panel->limits[id], id, panel->layout ? 1 : layout->port_count);
}

lvds_expected emu_panel_expected(const emu_panel *panel, const lvds_layout *layout)
{
    emu_limit lr = emu_panel_limit(panel, layout, EMU_SKEW_LEFT_RIGHT);
    emu_limit eo = emu_panel_limit(panel, layout, EMU_SKEW_EVEN_ODD);
    return (lvds_expected){
        .panel_name = panel->name,
        .timing = emu_panel_timing(panel, layout),
        .skew_lr_clocks = lr.max,
        .skew_eo_s = eo.max * 1e-9,
        .least_skew_lr_clocks = lr.min,
        .least_skew_eo_s = eo.min * 1e-9,
        .setup_s = emu_panel_limit(panel, layout, EMU_SETUP).min * 1e-12,
        .hold_s = emu_panel_limit(panel, layout, EMU_HOLD).min * 1e-12,
    };
}

bool emu_panel_fits(const emu_panel *panel, const lvds_link *link, const lvds_timing *timing)
{
    return (!panel->layout || panel->layout == link->layout) &&
           (!panel->map || panel->map->depth == link->map.depth) &&
           timing->hactive == panel->timing.hactive && timing->vactive == panel->timing.vactive;
}
