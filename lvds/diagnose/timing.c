/* Findings about the video timing, and about the noise that interrupts it. */
#include <math.h>
#include <stdlib.h>

#include "lvds/diagnose/diagnosis.h"
#include "lvds/modes.h"

#define TIMING_TOLERANCE 0.02

static lvds_timing timing_of(const diagnosis *d, const lvds_mode *mode)
{
    return lvds_mode_timing(d->measured, mode, d->link->layout, d->signal->tick_s);
}

static const char *separator(const char *text)
{
    return *text ? "; " : "";
}

/* A count that varies is wrong only if all its values are. `scale` turns `stat` into its unit. */
static void compare_count(const char *what, int measured, const lvds_stat *stat, int scale,
                          int expected, double tolerance, char text[TEXT_SIZE])
{
    double nearest =
        stat->count ? LVDS_CLAMP(expected, stat->min * scale, stat->max * scale) : measured;
    if (measured > 0 && expected > 0 && fabs(nearest - expected) > tolerance * expected)
        lvds_append(text, TEXT_SIZE, "%s%s %d, not %d", separator(text), what, measured, expected);
}

static void compare_rates_and_counts(const diagnosis *d, const lvds_mode *mode,
                                     char text[TEXT_SIZE])
{
    const lvds_timing *panel = &d->expected->timing, link = timing_of(d, mode);
    const lvds_stat *stats = mode->stats;
    int ports = d->link->layout->port_count;
    compare_count("width", link.hactive, &stats[LVDS_HACTIVE], ports, panel->hactive, 0, text);
    compare_count("height", link.vactive, &stats[LVDS_VACTIVE], 1, panel->vactive, 0, text);
    compare_count("pixels a line", link.htotal, &stats[LVDS_HTOTAL], ports, panel->htotal,
                  TIMING_TOLERANCE, text);
    compare_count("lines a frame", link.vtotal, &stats[LVDS_VTOTAL], 1, panel->vtotal,
                  TIMING_TOLERANCE, text);
    if (link.clock_hz > 0 && panel->clock_hz > 0 &&
        fabs(link.clock_hz / panel->clock_hz - 1) > TIMING_TOLERANCE)
        lvds_append(text, TEXT_SIZE, "%sclock %.5g MHz, not %.5g", separator(text),
                    link.clock_hz / 1e6, panel->clock_hz / 1e6);
}

/* A panel states a sync by giving its polarity. A whole blanking without one shows it missing.
 * A link with neither sync is in DE mode, which descriptions give polarities for all the same. */
static void compare_syncs(const diagnosis *d, const lvds_mode *mode, char text[TEXT_SIZE])
{
    const lvds_timing *panel = &d->expected->timing;
    if (mode->hsync_active == LVDS_ABSENT && mode->vsync_active == LVDS_ABSENT)
        return;
    if (panel->hsync_active != LVDS_ABSENT && panel->hsync > 0 &&
        mode->hsync_active == LVDS_ABSENT && mode->stats[LVDS_HBLANK].count)
        lvds_append(text, TEXT_SIZE, "%sno HSYNC pulse between lines", separator(text));
    if (panel->vsync_active != LVDS_ABSENT && panel->vsync > 0 &&
        mode->vsync_active == LVDS_ABSENT && mode->stats[LVDS_VBLANK].count)
        lvds_append(text, TEXT_SIZE, "%sno VSYNC pulse between frames", separator(text));
}

static const char *advice_on_mode(const diagnosis *d, const lvds_mode *mode)
{
    const lvds_timing *panel = &d->expected->timing, link = timing_of(d, mode);
    int ports = d->link->layout->port_count, blanking = panel->htotal - panel->hactive;
    bool undivided = ports > 1 && link.htotal > 0 && blanking > 0 &&
                     (link.htotal - link.hactive == ports * blanking ||
                      link.htotal - link.hactive == 2 * blanking);
    return undivided ? "The horizontal blanking was not divided between the ports: divide the "
                       "source's sync and porches by their number"
                     : "Set the source's mode and clock to the panel's";
}

/* Which frames a finding is about, where they are not all of one mode. */
static const char *frames_of(const lvds_mode_list *list, const lvds_mode *mode, char text[64])
{
    *text = '\0';
    if (list->count > 1)
        lvds_append(text, 64, " of frames %lld to %lld", (long long)mode->first_frame,
                    (long long)(mode->first_frame + mode->frames - 1));
    return text;
}

static bool is_panels_mode(const diagnosis *d, const lvds_mode *mode)
{
    char text[TEXT_SIZE] = "";
    compare_rates_and_counts(d, mode, text);
    compare_syncs(d, mode, text);
    return !*text;
}

/* A source that has the panel's mode for a time has a change of mode, not a wrong one. */
static const lvds_mode *find_panels_mode(const diagnosis *d, const lvds_mode_list *list)
{
    for (int i = 0; d->expected->panel_name && i < list->count; i++)
        if (is_panels_mode(d, &list->modes[i]))
            return &list->modes[i];
    return NULL;
}

static void find_timing_mismatch(const diagnosis *d, const lvds_mode_list *list)
{
    if (!d->expected->panel_name || find_panels_mode(d, list))
        return;
    const lvds_mode *mode = &list->modes[list->count - 1];
    char text[TEXT_SIZE] = "", frames[64];
    compare_rates_and_counts(d, mode, text);
    const char *advice = *text ? advice_on_mode(d, mode)
                               : "Turn the sync on in the source, and check its wire to the "
                                 "transmitter. A panel that runs on DE alone does not need it";
    compare_syncs(d, mode, text);
    lvds_findings_add(d->findings, "timing-mismatch", "the timing%s is not that of %s: %s. %s",
                      frames_of(list, mode, frames), d->expected->panel_name, text, advice);
}

static bool find_unstable_timing(const diagnosis *d, const lvds_mode_list *list,
                                 const lvds_mode *mode)
{
    static const struct {
        lvds_quantity quantity;
        int series;
        const char *what, *unit;
    } lengths[] = {{LVDS_HTOTAL, LVDS_SERIES_HTOTAL, "lines last", "clocks"},
                   {LVDS_HACTIVE, LVDS_SERIES_HACTIVE, "DE lasts", "clocks"},
                   {LVDS_VTOTAL, LVDS_SERIES_VTOTAL, "frames last", "lines"},
                   {LVDS_VACTIVE, LVDS_SERIES_VACTIVE, "frames show", "lines"}};
    char text[TEXT_SIZE] = "", frames[64];
    lvds_log_selection logged = {0, (int)(mode - list->modes)};
    for (size_t i = 0; i < LVDS_COUNT(lengths); i++) {
        const lvds_stat *stat = &mode->stats[lengths[i].quantity];
        if (stat->count == 0 || stat->max - stat->min < 0.5)
            continue;
        logged.series |= 1u << lengths[i].series;
        lvds_append(text, TEXT_SIZE, "%s%s from %.0f to %.0f %s", separator(text), lengths[i].what,
                    stat->min, stat->max, lengths[i].unit);
    }
    if (!*text)
        return false;
    lvds_finding *finding = lvds_findings_add(
        d->findings, "unstable-timing", "the timing%s varies: %s. %s",
        frames_of(list, mode, frames), text,
        d->measured->de_glitches ? "DE has glitches too, so look for bit errors on its lane first"
                                 : "Make the source keep a fixed raster; a bridge that follows its "
                                   "input's bursts, or a FIFO that runs dry, will not");
    diagnosis_place_logged(d, finding, logged);
    return true;
}

static void append_change(const char *what, int before, int after, char text[TEXT_SIZE])
{
    if (before != after && before != LVDS_UNKNOWN && after != LVDS_UNKNOWN)
        lvds_append(text, TEXT_SIZE, "%s%s from %d to %d", separator(text), what, before, after);
}

static void find_mode_change(const diagnosis *d, const lvds_mode_list *list)
{
    if (list->count < 2)
        return;
    lvds_timing old = timing_of(d, &list->modes[0]), new = timing_of(d, &list->modes[1]);
    char text[TEXT_SIZE] = "", more[64] = "", panel[TEXT_SIZE] = "", frames[64];
    append_change("width", old.hactive, new.hactive, text);
    append_change("height", old.vactive, new.vactive, text);
    append_change("pixels a line", old.htotal, new.htotal, text);
    append_change("lines a frame", old.vtotal, new.vtotal, text);
    if (old.clock_hz > 0 && fabs(new.clock_hz / old.clock_hz - 1) > TIMING_TOLERANCE)
        lvds_append(text, TEXT_SIZE, "%sclock from %.5g to %.5g MHz", separator(text),
                    old.clock_hz / 1e6, new.clock_hz / 1e6);
    if (list->changes > 1)
        lvds_append(more, sizeof more, ", the first of %lld changes", (long long)list->changes);
    const lvds_mode *right = find_panels_mode(d, list);
    if (right)
        lvds_append(panel, sizeof panel, "The timing%s is that of %s. ",
                    frames_of(list, right, frames), d->expected->panel_name);
    lvds_finding *finding = lvds_findings_add(
        d->findings, "mode-change",
        "the mode changes at frame %lld%s: %s. %sA panel has one mode, so if this "
        "was not meant, find what reprograms the source",
        (long long)list->modes[1].first_frame, more,
        *text ? text : "the syncs or the line rate differ", panel);
    lvds_occurrence where = lvds_mode_start(&list->modes[1]);
    lvds_occurrence last = lvds_mode_start(&list->modes[list->count - 1]);
    where.count = list->changes;
    where.last_time = last.time;
    where.last_frame = last.frame;
    diagnosis_place(d, finding, where);
}

/* These already say that a lane's bits cannot be trusted. */
static bool noise_is_explained(const diagnosis *d)
{
    return lvds_findings_find(d->findings, "noisy-lane") ||
           lvds_findings_find(d->findings, "undersampled");
}

static void find_noise_bursts(const diagnosis *d)
{
    const lvds_noise *noise = d->measured->noise;
    for (int p = 1; p < LVDS_MAX_PORTS; p++)
        if (d->measured->noise[p].bursts > noise->bursts)
            noise = &d->measured->noise[p];
    if (noise->bursts == 0 || noise_is_explained(d))
        return;
    const lvds_place *place = &noise->place;
    lvds_finding *finding = lvds_findings_add(
        d->findings, "noisy-lane",
        "%s, which carries DE, has %lld burst%s of noise; the other lanes may have too. %s lasts "
        "about %lld "
        "clocks%s. Any pixels that noise covers are marked. %s",
        diagnosis_label(d, d->link->ports[place->port].lanes[place->lane].channel),
        (long long)noise->bursts, noise->bursts == 1 ? "" : "s",
        noise->bursts == 1 ? "It" : "The first", (long long)noise->clocks,
        noise->before_video ? ", and comes before the first line" : "",
        noise->before_video && noise->bursts == 1
            ? "If the link was starting up, keep the transmitter off until its inputs are valid"
            : "Look for interference, a loose contact or a dip in the transmitter's supply");
    diagnosis_place_logged(d, finding, diagnosis_series(LVDS_EVENT_NOISE_BURST));
}

/* Misread bits of DE make lines of any length, whatever the source sends. */
static bool de_is_misread(const diagnosis *d)
{
    const lvds_port_measurements *port = &d->measured->ports[d->link->ports[0].de_port];
    bool closed = false;
    for (int i = 0; i < d->link->map.lane_count * LVDS_SLOTS; i++)
        closed |= d->link->map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE &&
                  lvds_eye_is_closed(&port->eyes[i / LVDS_SLOTS]);
    return d->measured->de_glitches > 0 &&
           (lvds_findings_find(d->findings, "undersampled") ||
            (closed && lvds_findings_find(d->findings, "closed-eye")));
}

void diagnose_timing(const diagnosis *d)
{
    lvds_mode_list list;
    lvds_modes_list(d->measured, &list);
    find_noise_bursts(d);
    find_mode_change(d, &list);
    find_timing_mismatch(d, &list);
    for (int i = 0; i < list.count && !de_is_misread(d); i++)
        if (find_unstable_timing(d, &list, &list.modes[i]))
            break;
}
