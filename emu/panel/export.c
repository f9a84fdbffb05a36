#include "emu/panel/export.h"

#include <math.h>
#include <stdio.h>

#include "lvds/util.h"

#define add(text, ...) lvds_append(text, EMU_EXPORT_SIZE, __VA_ARGS__)

/* For a size that is not known: the 96 pixels an inch that desktops assume. */
#define MM_PER_PIXEL (25.4 / 96)

static const char assumed_porches_note[] =
    "No sync was seen in some blanking: its total is measured, its three parts are made up";

/* Gives blanking that had no sync in it three parts, each a multiple of `step`. */
static bool divide_blanking(int blanking, int step, int *front, int *sync, int *back)
{
    if (*front >= 0 && *sync >= 0 && *back >= 0 && *front + *sync + *back == blanking)
        return false;
    *front = blanking / step / 3 * step;
    *sync = LVDS_MIN(LVDS_MAX(*front, step), blanking);
    *back = blanking - *front - *sync;
    return true;
}

/* Returns whether any porch had to be assumed. */
static int complete_mode(lvds_timing *mode, int ports, lvds_error *error)
{
    if (mode->clock_hz <= 0)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the capture has no time base; give the link clock with --clock");
    if (mode->hactive <= 0 || mode->htotal <= mode->hactive || mode->vactive <= 0 ||
        mode->vtotal <= mode->vactive)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the capture is too short to give a mode; it must hold a whole frame and "
                         "a whole vertical blanking");
    bool across = divide_blanking(mode->htotal - mode->hactive, ports, &mode->hfront, &mode->hsync,
                                  &mode->hback);
    bool down =
        divide_blanking(mode->vtotal - mode->vactive, 1, &mode->vfront, &mode->vsync, &mode->vback);
    return across || down;
}

static void add_sync_flag(char *text, lvds_polarity polarity, const char *name)
{
    if (polarity != LVDS_ABSENT)
        add(text, " %c%s", polarity == LVDS_ACTIVE_HIGH ? '+' : '-', name);
}

int emu_export_modeline(const lvds_timing *timing, const lvds_link *link,
                        char text[EMU_EXPORT_SIZE], lvds_error *error)
{
    lvds_timing mode = *timing;
    int ports = link->layout->port_count;
    int assumed = complete_mode(&mode, ports, error);
    if (assumed < 0)
        return assumed;
    long long khz = llround(mode.clock_hz * ports / 1e3);
    text[0] = '\0';
    if (assumed)
        add(text, "# %s\n", assumed_porches_note);
    add(text, "Modeline \"%dx%d\" %lld.%03lld", mode.hactive, mode.vactive, khz / 1000, khz % 1000);
    add(text, "  %d %d %d %d", mode.hactive, mode.hactive + mode.hfront, mode.htotal - mode.hback,
        mode.htotal);
    add(text, "  %d %d %d %d", mode.vactive, mode.vactive + mode.vfront, mode.vtotal - mode.vback,
        mode.vtotal);
    if (mode.hsync_active != LVDS_ABSENT || mode.vsync_active != LVDS_ABSENT)
        add(text, " ");
    add_sync_flag(text, mode.hsync_active, "HSync");
    add_sync_flag(text, mode.vsync_active, "VSync");
    add(text, "\n");
    return 0;
}

static void add_size(char *text, const lvds_timing *mode, const emu_panel *panel)
{
    bool known = panel && panel->width_mm > 0 && panel->height_mm > 0;
    if (!known)
        add(text, "\t\t/* The size is that of 96 pixels an inch: put in the panel's own */\n");
    add(text, "\t\twidth-mm = <%.0f>;\n", known ? panel->width_mm : mode->hactive * MM_PER_PIXEL);
    add(text, "\t\theight-mm = <%.0f>;\n", known ? panel->height_mm : mode->vactive * MM_PER_PIXEL);
}

/* One cell, or <min typ max>. An end that is not stated is the typical value, as in the kernel. */
static void add_cells(char *text, const char *name, emu_limit range, double scale)
{
    double typical = range.typical * scale;
    double least = fmin(range.min * scale, typical), most = fmax(range.max * scale, typical);
    if (least == most)
        add(text, "\t\t\t%s = <%.0f>;\n", name, typical);
    else
        add(text, "\t\t\t%s = <%.0f %.0f %.0f>;\n", name, least, typical, fmin(most, UINT32_MAX));
}

static void add_timing(char *text, const emu_mode *mode, const lvds_timing *syncs,
                       const lvds_link *link)
{
    add_cells(text, "clock-frequency", mode->clock_mhz, 1e6);
    for (size_t i = 0; i < LVDS_COUNT(emu_dt_across_names); i++)
        add_cells(text, emu_dt_across_names[i], mode->across[i], 1);
    for (size_t i = 0; i < LVDS_COUNT(emu_dt_down_names); i++)
        add_cells(text, emu_dt_down_names[i], mode->down[i], 1);
    if (syncs->hsync_active != LVDS_ABSENT)
        add_cells(text, "hsync-active", emu_exactly(syncs->hsync_active == LVDS_ACTIVE_HIGH), 1);
    if (syncs->vsync_active != LVDS_ABSENT)
        add_cells(text, "vsync-active", emu_exactly(syncs->vsync_active == LVDS_ACTIVE_HIGH), 1);
    add_cells(text, "de-active", emu_exactly(!link->de_active_low), 1);
}

static void add_ports(char *text, const lvds_layout *layout, lvds_port_order order)
{
    if (layout->port_count == 1) {
        add(text, "\t\tport {\n\t\t\tpanel_in: endpoint {\n\t\t\t};\n\t\t};\n");
        return;
    }
    if (layout->port_count > 2 || layout->halves > 1)
        add(text, "\t\t/* Mainline Linux has no binding for the %s layout */\n", layout->name);
    add(text, "\t\tports {\n\t\t\t#address-cells = <1>;\n\t\t\t#size-cells = <0>;\n");
    for (int at = 0; at < layout->port_count; at++) {
        int port = lvds_port_on(order, at);
        add(text, "\n\t\t\tport@%d {\n\t\t\t\treg = <%d>;\n", at, at);
        if (layout->halves > 1)
            add(text, "\t\t\t\tdual-lvds-%s-pixels;\n",
                port < layout->interleave ? "left" : "right");
        /* Device trees count pixels from 1, so the odd port carries the first. */
        if (layout->interleave > 1)
            add(text, "\t\t\t\tdual-lvds-%s-pixels;\n", port % 2 ? "even" : "odd");
        add(text, "\t\t\t\tpanel_in%d: endpoint {\n\t\t\t\t};\n\t\t\t};\n", at);
    }
    add(text, "\t\t};\n");
}

/* `note` is a comment on the timing, or NULL. */
static void write_node(char *text, const emu_mode *mode, const lvds_timing *typical,
                       const char *note, const lvds_link *link, lvds_port_order order,
                       const emu_panel *panel)
{
    snprintf(text, EMU_EXPORT_SIZE,
             "/dts-v1/;\n\n/ {\n\tpanel {\n\t\tcompatible = \"panel-lvds\";\n");
    bool mirrored = lvds_map_is_mirrored(&link->map);
    if (mirrored || lvds_map_is_standard(&link->map))
        add(text, "\t\tdata-mapping = \"%s\";\n", link->map.name);
    else
        add(text, "\t\t/* No data-mapping stands for this link's bit map */\n");
    if (mirrored || (link->map.lane_count == 0 && panel && panel->mirrored))
        add(text, "\t\tdata-mirror;\n");
    add_size(text, typical, panel);
    add(text, "\n\t\tpanel-timing {\n");
    if (note)
        add(text, "\t\t\t/* %s */\n", note);
    add_timing(text, mode, typical, link);
    add(text, "\t\t};\n\n");
    add_ports(text, link->layout, order);
    add(text, "\t};\n};\n");
}

int emu_export_dts(const lvds_timing *timing, const lvds_link *link, lvds_port_order order,
                   const emu_panel *panel, char text[EMU_EXPORT_SIZE], lvds_error *error)
{
    lvds_timing t = *timing;
    int assumed = complete_mode(&t, link->layout->port_count, error);
    if (assumed < 0)
        return assumed;
    /* The clock is to the kilohertz, as Linux keeps it. */
    emu_mode mode = {
        emu_exactly(round(t.clock_hz * link->layout->port_count / 1e3) / 1e3),
        {emu_exactly(t.hactive), emu_exactly(t.hfront), emu_exactly(t.hsync), emu_exactly(t.hback)},
        {emu_exactly(t.vactive), emu_exactly(t.vfront), emu_exactly(t.vsync),
         emu_exactly(t.vback)}};
    write_node(text, &mode, &t, assumed ? assumed_porches_note : NULL, link, order, panel);
    return 0;
}

void emu_export_panel_dts(const emu_panel *panel, char text[EMU_EXPORT_SIZE])
{
    emu_mode mode = emu_panel_mode(panel);
    lvds_link link = emu_panel_link(panel);
    write_node(text, &mode, &panel->timing, NULL, &link, panel->port_order, panel);
}
