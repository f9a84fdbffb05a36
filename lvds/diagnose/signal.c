/* Findings about the signal: the clock, and bits that may be wrong. */
#include <math.h>
#include <stdlib.h>

#include "lvds/diagnose/diagnosis.h"

#define LEAST_SPREAD 0.001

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
            100 * share, diagnosis_label(d, d->link->ports[port].lanes[lane].channel));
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
                          diagnosis_label(d, d->link->ports[LVDS_MAX(loss->place.port, 0)].clock),
                          diagnosis_duration(d, loss->place.time, when), place,
                          diagnosis_duration(d, loss->ticks, length),
                          (long long)d->measured->loss_count,
                          d->measured->loss_count == 1 ? "" : "s");
        return;
    }
}

void diagnose_signal(const diagnosis *d)
{
    find_lost_lock(d);
    find_marginal_bits(d);
    find_spread(d);
}
