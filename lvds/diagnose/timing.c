/* Findings about the video timing. */
#include <math.h>
#include <stdlib.h>

#include "lvds/diagnose/diagnosis.h"

#define TIMING_TOLERANCE 0.02

static void compare_count(const char *what, int measured, int expected, double tolerance,
                          char text[TEXT_SIZE])
{
    if (measured > 0 && expected > 0 && abs(measured - expected) > tolerance * expected)
        lvds_append(text, TEXT_SIZE, "%s%s %d, not %d", *text ? "; " : "", what, measured,
                    expected);
}

static void find_timing_mismatch(const diagnosis *d)
{
    if (!d->expected->panel_name)
        return;
    const lvds_timing *panel = &d->expected->timing;
    lvds_timing link = lvds_measured_timing(d->measured, d->link->layout, d->signal->tick_s);
    char text[TEXT_SIZE] = "";
    compare_count("width", link.hactive, panel->hactive, 0, text);
    compare_count("height", link.vactive, panel->vactive, 0, text);
    compare_count("pixels a line", link.htotal, panel->htotal, TIMING_TOLERANCE, text);
    compare_count("lines a frame", link.vtotal, panel->vtotal, TIMING_TOLERANCE, text);
    if (link.clock_hz > 0 && panel->clock_hz > 0 &&
        fabs(link.clock_hz / panel->clock_hz - 1) > TIMING_TOLERANCE)
        lvds_append(text, TEXT_SIZE, "%sclock %.5g MHz, not %.5g", *text ? "; " : "",
                    link.clock_hz / 1e6, panel->clock_hz / 1e6);
    int ports = d->link->layout->port_count, blanking = panel->htotal - panel->hactive;
    bool undivided = ports > 1 && link.htotal > 0 && blanking > 0 &&
                     (link.htotal - link.hactive == ports * blanking ||
                      link.htotal - link.hactive == 2 * blanking);
    if (*text)
        lvds_findings_add(d->findings, "timing-mismatch", "the timing is not that of %s: %s. %s",
                          d->expected->panel_name, text,
                          undivided ? "The horizontal blanking was not divided between the ports: "
                                      "divide the source's sync and porches by their number"
                                    : "Set the source's mode and clock to the panel's");
}

static void find_unstable_timing(const diagnosis *d)
{
    static const struct {
        lvds_quantity quantity;
        const char *what, *unit;
    } lengths[] = {{LVDS_HTOTAL, "lines last", "clocks"},
                   {LVDS_HACTIVE, "DE lasts", "clocks"},
                   {LVDS_VTOTAL, "frames last", "lines"},
                   {LVDS_VACTIVE, "frames show", "lines"}};
    char text[TEXT_SIZE] = "";
    for (size_t i = 0; i < LVDS_COUNT(lengths); i++) {
        const lvds_stat *stat = &d->measured->stats[lengths[i].quantity];
        if (stat->count && stat->max - stat->min >= 0.5)
            lvds_append(text, TEXT_SIZE, "%s%s from %.0f to %.0f %s", *text ? "; " : "",
                        lengths[i].what, stat->min, stat->max, lengths[i].unit);
    }
    if (*text)
        lvds_findings_add(d->findings, "unstable-timing", "the timing varies: %s. %s", text,
                          d->measured->de_glitches
                              ? "DE has glitches too, so look for bit errors on its lane first"
                              : "Make the source keep a fixed raster; a bridge that follows its "
                                "input's bursts, or a FIFO that runs dry, will not");
}

void diagnose_timing(const diagnosis *d)
{
    find_timing_mismatch(d);
    find_unstable_timing(d);
}
