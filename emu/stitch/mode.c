#include "emu/stitch/mode.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

/* A spread clock's mean over a frame, and two instruments' time bases, agree better than this. */
#define CLOCK_TOLERANCE 0.002

static const struct {
    lvds_quantity quantity;
    const char *name, *unit;
} counts[] = {{LVDS_HACTIVE, "hactive", "clocks"}, {LVDS_HTOTAL, "htotal", "clocks"},
              {LVDS_HFRONT, "hfront", "clocks"},   {LVDS_HSYNC, "hsync", "clocks"},
              {LVDS_VACTIVE, "vactive", "lines"},  {LVDS_VBLANK, "the vertical blanking", "lines"},
              {LVDS_VFRONT, "vfront", "lines"},    {LVDS_VSYNC, "vsync", "lines"}};

static const lvds_stat *stat_of(const emu_pass *pass, lvds_quantity quantity)
{
    return &pass->report.measurements.stats[quantity];
}

/* The first pass that has measured the quantity, or NULL. */
static const emu_pass *first_to_measure(const emu_pass *passes, int count, lvds_quantity quantity)
{
    for (const emu_pass *pass = passes; pass < passes + count; pass++)
        if (stat_of(pass, quantity)->count)
            return pass;
    return NULL;
}

static int value_of(const emu_pass *passes, int count, lvds_quantity quantity)
{
    const emu_pass *first = first_to_measure(passes, count, quantity);
    return first ? (int)stat_of(first, quantity)->typical : 0;
}

static int compare_counts(const emu_pass *passes, int count, const emu_pass *pass,
                          lvds_error *error)
{
    for (size_t i = 0; i < LVDS_COUNT(counts); i++) {
        const lvds_stat *own = stat_of(pass, counts[i].quantity);
        if (own->count == 0)
            continue;
        if (own->min != own->max)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: the timing varies within the pass: %s is from %.0f to %.0f %s. "
                             "lvdsemu info says where",
                             pass->name, counts[i].name, own->min, own->max, counts[i].unit);
        int first = value_of(passes, count, counts[i].quantity);
        if (own->typical != first)
            return lvds_fail(
                error, LVDS_ERR_INPUT,
                "the timing differs between the passes: %s is %d %s in %s, but %.0f in "
                "%s. Capture them all in one mode",
                counts[i].name, first, counts[i].unit,
                first_to_measure(passes, count, counts[i].quantity)->name, own->typical,
                pass->name);
    }
    return 0;
}

static int compare_signals(const emu_pass *first, const emu_pass *pass, lvds_error *error)
{
    const lvds_timing *a = &first->report.timing, *b = &pass->report.timing;
    if (a->clock_hz > 0 && b->clock_hz > 0 && fabs(b->clock_hz / a->clock_hz - 1) > CLOCK_TOLERANCE)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the timing differs between the passes: the clock is %.3f MHz in %s, but "
                         "%.3f MHz in %s. Capture them all in one mode",
                         a->clock_hz / 1e6, first->name, b->clock_hz / 1e6, pass->name);
    if (a->hsync_active != b->hsync_active ||
        (a->vsync_active && b->vsync_active && a->vsync_active != b->vsync_active))
        return lvds_fail(
            error, LVDS_ERR_INPUT,
            "the timing differs between the passes: %s and %s have other polarities of "
            "%s. Capture them all in one mode",
            first->name, pass->name, a->hsync_active != b->hsync_active ? "HS" : "VS");
    return 0;
}

static int lay_out_controls(const emu_pass_controls *controls, emu_stitch_mode *mode,
                            lvds_error *error)
{
    int64_t length = (int64_t)(mode->vblank + 2) * mode->htotal, at = 0;
    if (!(mode->controls = malloc((size_t)length)))
        return lvds_fail_memory(error);
    uint8_t levels = 0;
    for (size_t i = 0; i <= controls->count; i++) {
        int64_t until = i == controls->count
                            ? length
                            : controls->changes[i].word + (i < controls->before ? 0 : length);
        for (; at < LVDS_MIN(until, length); at++)
            mode->controls[at] = levels;
        levels = i < controls->count ? controls->changes[i].levels : levels;
    }
    return 0;
}

int emu_stitch_mode_of(const emu_pass *passes, int count, const emu_panel *panel,
                       emu_stitch_mode *mode, lvds_error *error)
{
    *mode = (emu_stitch_mode){passes->width,
                              value_of(passes, count, LVDS_HTOTAL),
                              value_of(passes, count, LVDS_VACTIVE),
                              value_of(passes, count, LVDS_VBLANK),
                              passes->report.timing.clock_hz,
                              NULL};
    const emu_pass *framing = NULL;
    for (const emu_pass *pass = passes; pass < passes + count; pass++) {
        int status = compare_counts(passes, count, pass, error);
        if (status < 0 || (status = compare_signals(passes, pass, error)) < 0)
            return status;
        if (!stat_of(pass, LVDS_HTOTAL)->count)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: the pass holds no whole line. Capture for longer than a frame",
                             pass->name);
        if (!framing && pass->controls.count > pass->controls.before &&
            stat_of(pass, LVDS_VBLANK)->count)
            framing = pass;
    }
    if (mode->height == 0 && panel && panel->timing.hactive % mode->width == 0)
        mode->height = LVDS_MAX(panel->timing.vactive, 0);
    if (mode->height < 2 || !framing)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "no pass holds %s. Capture one of them for as long as two frames%s",
                         framing ? "a whole frame, so its height is not known"
                                 : "a whole vertical blanking between two frames",
                         framing ? ", or give --panel" : "");
    return lay_out_controls(&framing->controls, mode, error);
}

const uint8_t *emu_stitch_controls(const emu_stitch_mode *mode, int line)
{
    return mode->controls + (size_t)LVDS_MAX(line - (mode->height - 2), 0) * (size_t)mode->htotal;
}
