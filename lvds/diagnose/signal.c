/* Findings about the signal: the clock, and bits that may be wrong. */
#include <math.h>
#include <stdlib.h>

#include "lvds/diagnose/diagnosis.h"

#define LEAST_SPREAD 0.001

/* A jump disturbs the fitted clock for up to this many periods. */
#define JUMP_CLOCKS 1024

/* Glitches this many times commoner than marginal edges have a cause of their own. */
#define GLITCHES_APART 4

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

/* The lanes that have one kind of fault. */
typedef struct faulty_lanes {
    int count;
    int channel; /* of the lane that has it most often */
    lvds_lane_fault fault;
    double first, last; /* on any of them */
} faulty_lanes;

/* Each lane has one fault at most. One that floats has had its finding. */
static void survey_lanes(const diagnosis *d, faulty_lanes *closed, faulty_lanes *noisy)
{
    for (int p = 0; p < d->link->layout->port_count && !d->measured->packed; p++) {
        for (int lane = 0; lane < d->link->ports[p].lane_count; lane++) {
            const lvds_eye *eye = &d->measured->ports[p].eyes[lane];
            int channel = d->link->ports[p].lanes[lane].channel;
            bool is_closed = lvds_eye_is_closed(eye);
            faulty_lanes *lanes = is_closed ? closed : noisy;
            lvds_lane_fault fault = is_closed ? eye->marginal : eye->glitches;
            if (fault.count == 0 || channel == d->detection->observed.floating)
                continue;
            lanes->count++;
            lanes->first = fmin(lanes->first, fault.first);
            lanes->last = fmax(lanes->last, fault.last);
            if (fault.count > lanes->fault.count) {
                lanes->channel = channel;
                lanes->fault = fault;
            }
        }
    }
}

/* Such as "d0 has 3 edges near its sampling points, and 1 other lane has some too". */
static void describe(const diagnosis *d, const faulty_lanes *lanes, const char *thing,
                     const char *which, char text[TEXT_SIZE])
{
    lvds_append(text, TEXT_SIZE, "%s has %lld %s%s %s", diagnosis_label(d, lanes->channel),
                (long long)lanes->fault.count, thing, lanes->fault.count == 1 ? "" : "s", which);
    if (lanes->count > 1)
        lvds_append(text, TEXT_SIZE, ", and %d other lane%s some too", lanes->count - 1,
                    lanes->count > 2 ? "s have" : " has");
}

static void find_glitches(const diagnosis *d, const faulty_lanes *noisy)
{
    char evidence[TEXT_SIZE] = "";
    if (noisy->count == 0)
        return;
    describe(d, noisy, "pulse", "of half a bit or less", evidence);
    lvds_finding *finding = lvds_findings_add_on(
        d->findings, lvds_wires_of_channel(d->link, noisy->channel), "noisy-lane",
        "%s. Pixels there "
        "may be wrong, here and on a panel. Look for crosstalk, a poor contact or a "
        "probe threshold near one of the levels",
        evidence);
    diagnosis_place_logged(d, finding, diagnosis_series(LVDS_EVENT_GLITCH));
}

static void find_marginal_bits(const diagnosis *d, const faulty_lanes *closed)
{
    double ratio = d->measured->samples_per_bit;
    bool undersampled = lvds_is_undersampled(d->measured) &&
                        (closed->count > 0 || ratio < LVDS_LEAST_SAMPLES_PER_BIT);
    char evidence[TEXT_SIZE] = "", rate[48] = "";
    if (closed->count > 0) {
        describe(d, closed, "edge", "near the middle of a bit", evidence);
        lvds_append(evidence, sizeof evidence, ", so some bits may be wrong");
    } else if (undersampled)
        lvds_append(evidence, sizeof evidence, "jitter of %.2g bit is enough to spoil bits unseen",
                    (1 - 1 / ratio) / 2);
    else
        return;
    if (!undersampled) {
        lvds_finding *finding = lvds_findings_add_on(
            d->findings, lvds_wires_of_channel(d->link, closed->channel), "closed-eye",
            "%s. Look for jitter, a long or lossy cable, poor termination or a wrong "
            "probe threshold",
            evidence);
        diagnosis_place_logged(d, finding, diagnosis_series(LVDS_EVENT_MARGINAL_EDGE));
        return;
    }
    double needed = lvds_advised_samples_per_bit(d->measured);
    if (d->signal->tick_s > 0)
        lvds_append(rate, sizeof rate, ", which is %.0f MS/s",
                    needed * LVDS_SLOTS / (d->detection->period * d->signal->tick_s) / 1e6);
    lvds_finding *finding = lvds_findings_add(
        d->findings, "undersampled",
        "%.2f samples per bit are too few to trust: %s. Sample at %.2g per bit or "
        "more%s, or slow the link down",
        ratio, evidence, needed, rate);
    if (closed->count > 0)
        diagnosis_place_logged(d, finding, diagnosis_series(LVDS_EVENT_MARGINAL_EDGE));
}

static void find_lost_lock(const diagnosis *d)
{
    int64_t kept = LVDS_MIN(d->measured->loss_count, LVDS_LOSSES_KEPT);
    for (int64_t i = 0; i < kept; i++) {
        const lvds_loss *loss = &d->measured->losses[i];
        char length[32];
        const lvds_port *port = &d->link->ports[LVDS_MAX(loss->place.port, 0)];
        if (loss->in_capture)
            continue;
        lvds_finding *finding = lvds_findings_add_on(
            d->findings, lvds_wire(LVDS_MAX(loss->place.port, 0), -1), "lock-lost",
            "%s stopped or jumped for %s, and the missing pixels are marked. Check the source's "
            "PLL, its supply and the clock pair's contact",
            port->clock_source == LVDS_CLOCK_CAPTURED
                ? diagnosis_label(d, port->clock)
                : "the clock that is recovered from the lanes",
            diagnosis_duration(d, loss->ticks, length));
        diagnosis_place_logged(d, finding, diagnosis_series(LVDS_EVENT_LOCK_LOST));
        return;
    }
}

/* Samples that an analyser drops may leave the clock so nearly in step that it keeps its lock. The
 * lanes then break at that one place, and a line is cut short. */
static bool find_jump(const diagnosis *d, const faulty_lanes *closed, const faulty_lanes *noisy)
{
    const lvds_stat *line = &d->measured->stats[LVDS_HTOTAL];
    double first = fmin(closed->first, noisy->first), last = fmax(closed->last, noisy->last);
    int lanes = closed->count + noisy->count;
    if (lanes < 2 || last - first > JUMP_CLOCKS * d->detection->period || line->count == 0 ||
        line->min == line->max || d->measured->loss_count > 0)
        return false;
    lvds_finding *finding = lvds_findings_add(
        d->findings, "lock-lost",
        "the link seems to jump: %d lanes have stray edges in one place and nowhere "
        "else, and not all lines are equally long. Pixels there may be wrong. Check "
        "whether the analyser dropped samples, or something disturbed the whole cable",
        lanes);
    lvds_log_selection stray = {1u << LVDS_EVENT_GLITCH | 1u << LVDS_EVENT_MARGINAL_EDGE, 0};
    lvds_occurrence where = lvds_fault_log_summary(d->log, d->measured, stray);
    where.count = 1;
    diagnosis_place(d, finding, where);
    return true;
}

void diagnose_signal(const diagnosis *d)
{
    faulty_lanes closed = {.first = INFINITY, .last = -INFINITY}, noisy = closed;
    survey_lanes(d, &closed, &noisy);
    find_lost_lock(d);
    if (find_jump(d, &closed, &noisy))
        closed.count = noisy.count = 0;
    find_marginal_bits(d, &closed);
    /* An eye that closes also shrinks some bits to glitches. */
    if (closed.count == 0 || noisy.fault.count > GLITCHES_APART * closed.fault.count)
        find_glitches(d, &noisy);
    find_spread(d);
}
