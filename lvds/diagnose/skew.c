/* Findings about skew between halves, ports and lanes. */
#include <math.h>
#include <stdlib.h>

#include "lvds/diagnose/diagnosis.h"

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
    if (skew->verdict != LVDS_FAIL)
        return;
    lvds_finding *finding = lvds_findings_add_on(
        d->findings,
        lvds_wire(0, LVDS_CONTROL_LANE) | lvds_wire(d->link->layout->interleave, LVDS_CONTROL_LANE),
        "skew",
        "the right half is %.2f clocks %s than the left; %s limit is %g. The picture here is "
        "deskewed, and --no-deskew shows the fault. Start both halves' lines together",
        fabs(skew->worst), skew->worst > 0 ? "later" : "earlier", whose(skew), limit_passed(skew));
    diagnosis_place_logged(d, finding, diagnosis_series(LVDS_SERIES_SKEW_LR));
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
    lvds_finding *finding;
    if (whole)
        finding = lvds_findings_add_on(
            d->findings, lvds_wires_of_port(early), "skew",
            "port %d (clock %s) is early: its DE and pixels lead port %d's by %.0f "
            "whole clock%s. Each port was framed by its own DE, which gives the pixels "
            "that were fed in; a panel that uses one DE will shift or mix them. Delay "
            "the early port in the transmitter",
            early, diagnosis_label(d, d->link->ports[early].clock), even + odd - early,
            fabs(skew) / period, fabs(skew) > 1.5 * period ? "s" : "");
    else
        finding = lvds_findings_add_on(
            d->findings, lvds_wire(even, -1) | lvds_wire(odd, -1), "skew",
            "odd port %d is %s %s than even port %d; %s limit is %s. The picture here "
            "is deskewed. Match the two ports' trace and cable lengths",
            odd, diagnosis_duration(d, fabs(skew), amount), skew > 0 ? "later" : "earlier", even,
            whose(result), diagnosis_duration(d, limit_passed(result), allowed));
    diagnosis_place_logged(d, finding, diagnosis_series(LVDS_SERIES_SKEW_EO + half));
}

static void find_lane_skew(const diagnosis *d, int p)
{
    const lvds_port *port = &d->link->ports[p];
    const lvds_lane_results *lanes = d->results->lanes[p];
    int furthest = -1, past = 0;
    for (int lane = 0; lane < port->lane_count; lane++) {
        if (lanes[lane].skew.verdict != LVDS_FAIL ||
            port->lanes[lane].channel == d->detection->observed.floating)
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
    lvds_findings_add_on(
        d->findings, lvds_wire(p, furthest), "skew",
        "%s is %.2f bit (%s) %s than its clock; the limit is %g bit%s. It was sampled "
        "in its own eye here, which a panel will not do. Match the pair's length to "
        "the clock's, at the probes too",
        diagnosis_label(d, port->lanes[furthest].channel), fabs(delay),
        diagnosis_duration(d, fabs(delay) * d->detection->period / LVDS_SLOTS, amount),
        delay > 0 ? "later" : "earlier", limit_passed(&lanes[furthest].skew), others);
}

void diagnose_skew(const diagnosis *d)
{
    find_left_right_skew(d);
    for (int half = 0; half < 2; half++)
        find_even_odd_skew(d, half);
    for (int p = 0; p < d->link->layout->port_count; p++)
        if (lvds_lanes_are_timed(d->link, p))
            find_lane_skew(d, p);
}
