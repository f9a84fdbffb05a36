#include "lvds/diagnose/diagnose.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define TIMING_TOLERANCE 0.02
#define LEAST_SPREAD 0.001

enum { TEXT_SIZE = 256 };

typedef struct diagnosis {
    const lvds_signal *signal;
    const lvds_detection *detection;
    const lvds_link *link;
    const lvds_measurements *measured;
    const lvds_expected *expected;
    const lvds_results *results;
    lvds_findings *findings;
} diagnosis;

static const char *label(const diagnosis *d, int channel)
{
    return channel < 0 ? "the clock" : lvds_signal_short_name(d->signal, (size_t)channel);
}

/* In seconds where there is a time base, else in clocks. */
static const char *duration(const diagnosis *d, double ticks, char text[32])
{
    static const char *const units[] = {"s", "ms", "us", "ns"};
    double value = ticks * d->signal->tick_s;
    size_t unit = 0;
    for (; fabs(value) < 1 && unit + 1 < LVDS_COUNT(units); unit++)
        value *= 1000;
    *text = '\0';
    if (d->signal->tick_s > 0)
        lvds_append(text, 32, "%.4g %s", value, units[unit]);
    else
        lvds_append(text, 32, "%.4g clocks", ticks / d->detection->period);
    return text;
}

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

static void find_spread(const diagnosis *d)
{
    const lvds_port_measurements *port = &d->measured->ports[0];
    char rate[64] = "; the capture is shorter than one cycle of it";
    if (port->spread_depth < LEAST_SPREAD)
        return;
    if (port->spread_ticks > 0)
        *rate = '\0';
    if (port->spread_ticks > 0 && d->signal->tick_s > 0)
        lvds_append(rate, sizeof rate, " at %.3g kHz",
                    1e-3 / port->spread_ticks / d->signal->tick_s);
    else if (port->spread_ticks > 0)
        lvds_append(rate, sizeof rate, " every %.0f clocks",
                    port->spread_ticks / d->detection->period);
    lvds_findings_add(d->findings, "spread-spectrum",
                      "the clock is modulated by %.2g %% either way%s. It was followed here, but "
                      "some panels cannot: if this one flickers, turn the source's spreading off",
                      100 * port->spread_depth, rate);
}

static const char *whose(const lvds_result *result)
{
    return result->limit.usual ? "the usual" : "the panel's";
}

/* The size of the end of the limit that the worst value has passed. */
static double limit_passed(const lvds_result *result)
{
    return fabs(result->worst < result->limit.min ? result->limit.min : result->limit.max);
}

static void find_left_right_skew(const diagnosis *d)
{
    const lvds_result *skew = &d->results->skew_lr;
    if (skew->verdict == LVDS_FAIL)
        lvds_findings_add(
            d->findings, "skew",
            "the right half is %.2f clocks %s than the left; %s limit is %g. The picture here is "
            "deskewed, and --no-deskew shows the fault. Start both halves' lines together",
            fabs(skew->worst), skew->worst > 0 ? "later" : "earlier", whose(skew),
            limit_passed(skew));
}

static void find_even_odd_skew(const diagnosis *d, int half)
{
    const lvds_result *result = &d->results->skew_eo[half];
    if (result->verdict != LVDS_FAIL)
        return;
    double period = d->detection->period, skew = result->worst;
    int even = 2 * half, odd = even + 1, early = skew > 0 ? even : odd;
    char amount[32], allowed[32];
    bool whole = fabs(remainder(skew / period, 1)) < 0.05 && d->link->ports[odd].de_port == odd &&
                 d->link->ports[even].de_port == even;
    if (whole)
        lvds_findings_add(
            d->findings, "skew",
            "port %d (clock %s) is early: its DE and pixels lead port %d's by %.0f "
            "whole clock%s. Each port was framed by its own DE, which gives the pixels "
            "that were fed in; a panel that uses one DE will shift or mix them. Delay "
            "the early port in the transmitter",
            early, label(d, d->link->ports[early].clock), even + odd - early, fabs(skew) / period,
            fabs(skew) > 1.5 * period ? "s" : "");
    else
        lvds_findings_add(
            d->findings, "skew",
            "odd port %d is %s %s than even port %d; %s limit is %s. The picture here "
            "is deskewed. Match the two ports' trace and cable lengths",
            odd, duration(d, fabs(skew), amount), skew > 0 ? "later" : "earlier", even,
            whose(result), duration(d, limit_passed(result), allowed));
}

static void find_lane_skew(const diagnosis *d, int p)
{
    const lvds_port *port = &d->link->ports[p];
    const lvds_lane_results *lanes = d->results->lanes[p];
    int furthest = -1, past = 0;
    for (int lane = 0; lane < port->lane_count; lane++) {
        if (lanes[lane].skew.verdict != LVDS_FAIL)
            continue;
        past++;
        if (furthest < 0 || fabs(lanes[lane].skew.worst) > fabs(lanes[furthest].skew.worst))
            furthest = lane;
    }
    if (furthest < 0)
        return;
    char amount[32], others[48] = "";
    double delay = lanes[furthest].skew.worst;
    if (past > 1)
        lvds_append(others, sizeof others, ", and %d lanes of port %d are past it", past, p);
    lvds_findings_add(
        d->findings, "skew",
        "%s is %.2f bit (%s) %s than its clock; the limit is %g bit%s. It was sampled "
        "in its own eye here, which a panel will not do. Match the pair's length to "
        "the clock's, at the probes too",
        label(d, port->lanes[furthest].channel), fabs(delay),
        duration(d, fabs(delay) * d->detection->period / LVDS_SLOTS, amount),
        delay > 0 ? "later" : "earlier", limit_passed(&lanes[furthest].skew), others);
}

static void find_marginal_bits(const diagnosis *d)
{
    int port = 0, lane = 0;
    double share = lvds_marginal_share(d->measured, &port, &lane);
    double ratio = d->measured->samples_per_bit;
    bool undersampled = lvds_is_undersampled(d->measured);
    char evidence[TEXT_SIZE] = "", rate[48] = "";
    if (share > 0)
        lvds_append(
            evidence, sizeof evidence,
            "%.2g %% of the edges of %s fall where it is sampled, so some bits may be wrong",
            100 * share, label(d, d->link->ports[port].lanes[lane].channel));
    else if (undersampled)
        lvds_append(evidence, sizeof evidence, "jitter of %.2g bit is enough to spoil bits unseen",
                    (1 - 1 / ratio) / 2);
    else
        return;
    if (!undersampled) {
        lvds_findings_add(d->findings, "closed-eye",
                          "%s. Look for jitter, poor termination or a wrong probe threshold",
                          evidence);
        return;
    }
    double needed = lvds_advised_samples_per_bit(d->measured);
    if (d->signal->tick_s > 0)
        lvds_append(rate, sizeof rate, ", which is %.0f MS/s",
                    needed * LVDS_SLOTS / (d->detection->period * d->signal->tick_s) / 1e6);
    lvds_findings_add(d->findings, "undersampled",
                      "%.2f samples per bit are too few to trust: %s. Sample at %.2g per bit or "
                      "more%s, or slow the link down",
                      ratio, evidence, needed, rate);
}

static void find_lost_lock(const diagnosis *d)
{
    int64_t kept = LVDS_MIN(d->measured->loss_count, LVDS_LOSSES_KEPT);
    for (int64_t i = 0; i < kept; i++) {
        const lvds_loss *loss = &d->measured->losses[i];
        char when[32], length[32], place[TEXT_SIZE] = "";
        if (loss->in_capture)
            continue;
        if (loss->place.frame >= 0 && loss->place.line >= 0)
            lvds_append(place, sizeof place, " (frame %lld, line %d)", (long long)loss->place.frame,
                        loss->place.line);
        lvds_findings_add(d->findings, "lock-lost",
                          "%s stopped or jumped at %s%s, for %s; lock was lost %lld time%s in all "
                          "ports, and the missing pixels are marked. Check the source's PLL, its "
                          "supply and the clock pair's contact",
                          label(d, d->link->ports[LVDS_MAX(loss->place.port, 0)].clock),
                          duration(d, loss->place.time, when), place,
                          duration(d, loss->ticks, length), (long long)d->measured->loss_count,
                          d->measured->loss_count == 1 ? "" : "s");
        return;
    }
}

void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_expected *expected, const lvds_results *results,
                   lvds_findings *findings)
{
    const lvds_link *link = &detection->link;
    diagnosis d = {signal, detection, link, measurements, expected, results, findings};
    *findings = detection->findings;
    lvds_pixel_evidence_explain(evidence, signal, link, findings);
    find_lost_lock(&d);
    find_marginal_bits(&d);
    find_timing_mismatch(&d);
    find_unstable_timing(&d);
    find_spread(&d);
    find_left_right_skew(&d);
    for (int half = 0; half < 2; half++)
        find_even_odd_skew(&d, half);
    for (int p = 0; p < link->layout->port_count; p++)
        find_lane_skew(&d, p);
}
