#include "lvds/diagnose/limits.h"

#include <math.h>

#include "lvds/util.h"

/* Where no panel states a limit: those of the quad panel, the one data sheet that gives both. */
#define USUAL_SKEW_LR_CLOCKS 4.0
#define USUAL_SKEW_EO_S 2e-9
#define LEAST_USUAL_SKEW_EO_BITS 0.9 /* on a slow link, 2 ns would be a sliver of a bit */
/* A receiver samples in the middle of the bit, and needs about a fifth of it on either side. */
#define LANE_SKEW_BITS 0.3

/* What is left of the fit's error however well the samples fall, in samples. */
#define FIT_ERROR_FLOOR 0.08
/* Clocks by which a recovered clock may be further off: it has the skew and jitter of its lane. */
#define RECOVERED_ERROR 0.02
#define FEWEST_EDGES 64
#define NEARLY 0.97 /* a rate chosen to just reach the least is not blamed for rounding */

/* The worst mean rounding error over one fit's edges. Where the period is a whole number of samples
 * every edge is rounded alike and it is half a sample; otherwise the errors mostly cancel. */
static double fit_error(double samples_per_clock)
{
    enum { PHASES = 64 };
    double worst = 0;
    for (int phase = 0; phase < PHASES; phase++) {
        double sum = 0;
        for (int clock = 0; clock < LVDS_FIT_CLOCKS; clock++) {
            double time = (double)phase / PHASES + clock * samples_per_clock;
            sum += round(time) - time;
        }
        worst = fmax(worst, fabs(sum) / LVDS_FIT_CLOCKS);
    }
    return fmin(worst + FIT_ERROR_FLOOR, 0.5);
}

lvds_precision lvds_precision_of(const lvds_signal *signal, const lvds_link *link, double period)
{
    bool recovered = false;
    for (int p = 0; p < link->layout->port_count; p++)
        recovered |= link->ports[p].clock_source == LVDS_CLOCK_RECOVERED;
    double sample = signal->tick_s > 0 ? fmax(signal->resolution_s / signal->tick_s, 1) : 1;
    return (lvds_precision){signal->tick_s,
                            period,
                            sample,
                            fit_error(period / sample),
                            period < (LVDS_SLOTS + 0.01) * sample,
                            recovered};
}

/* A single edge is off by up to half a sample, and a time on the fitted clock by its error. */
double lvds_uncertainty(const lvds_precision *precision, lvds_quantity quantity)
{
    double sample = precision->sample, fit = precision->fit_error * sample;
    fit += precision->recovered ? RECOVERED_ERROR * precision->period : 0;
    /* Packed lanes count whole bits, and so clocks, exactly; a skew is rounded to the nearest. */
    if (precision->packed)
        return quantity == LVDS_SKEW_EO_LEFT || quantity == LVDS_SKEW_EO_RIGHT ? sample / 2 : 0;
    switch (quantity) {
    case LVDS_LINE_TICKS:
    case LVDS_FRAME_TICKS:
    case LVDS_SKEW_EO_LEFT:
    case LVDS_SKEW_EO_RIGHT:
        return 2 * fit;
    case LVDS_SKEW_LR:
        return 2 * fit / precision->period;
    case LVDS_PERIOD:
        return sample / LVDS_FIT_CLOCKS;
    case LVDS_SETUP:
    case LVDS_HOLD:
        return sample / 2 + fit;
    case LVDS_JITTER:
        return 2 * sample;
    default:
        return 0;
    }
}

/* A glitch beside an edge only moves it, so some glitches are seen as marginal edges. */
bool lvds_eye_is_closed(const lvds_eye *eye)
{
    return eye->marginal.count > 2 * eye->glitches.count;
}

bool lvds_is_undersampled(const lvds_measurements *measured)
{
    bool marginal = false;
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            marginal = marginal || lvds_eye_is_closed(&measured->ports[port].eyes[lane]);
    return !measured->packed && measured->samples_per_bit > 0 &&
           measured->samples_per_bit <
               (marginal ? 2 * LVDS_SAFE_SAMPLES_PER_BIT : NEARLY * LVDS_LEAST_SAMPLES_PER_BIT);
}

double lvds_advised_samples_per_bit(const lvds_measurements *measured)
{
    return fmax(LVDS_SAFE_SAMPLES_PER_BIT, 1.5 * measured->samples_per_bit);
}

/* Once DE proves that bits are misread, every frame may hold such a bit, so there must be a value
 * for most lines. */
static int64_t values_to_fail(const lvds_precision *precision, const lvds_measurements *measured)
{
    bool coarse = !precision->packed && precision->period < 2 * LVDS_SLOTS * precision->sample;
    if (!coarse && !lvds_is_undersampled(measured))
        return 0;
    return measured->de_glitches > 0 ? measured->lines / 2 + 2 : 2;
}

static lvds_limit skew_limit(double min, double max, double usual)
{
    return isnan(min) && isnan(max) ? (lvds_limit){.min = -usual, .max = usual, .usual = true}
                                    : (lvds_limit){.min = min, .max = max};
}

static lvds_result judge_lane_skew(const lvds_eye *eye, double samples_per_bit)
{
    /* At a whole number of samples a bit, every edge is off by the same part of a sample. */
    bool in_step = samples_per_bit > 0 && samples_per_bit < 3.5 &&
                   fabs(remainder(samples_per_bit, 0.5)) < 0.01;
    lvds_limit limit = {-LANE_SKEW_BITS, LANE_SKEW_BITS, in_step ? 0.5 / samples_per_bit : 0, true,
                        0};
    lvds_stat delay = {.count = eye->edges >= FEWEST_EDGES, .min = eye->delay, .max = eye->delay};
    return lvds_judge(&limit, &delay);
}

void lvds_judge_link(const lvds_precision *precision, const lvds_measurements *measured,
                     const lvds_expected *expected, lvds_results *results)
{
    double per_s = precision->tick_s > 0 ? 1 / precision->tick_s : NAN;
    double usual_eo =
        fmax(USUAL_SKEW_EO_S * per_s, LEAST_USUAL_SKEW_EO_BITS * precision->period / LVDS_SLOTS);
    lvds_limit lr =
        skew_limit(expected->least_skew_lr_clocks, expected->skew_lr_clocks, USUAL_SKEW_LR_CLOCKS);
    lvds_limit eo =
        skew_limit(expected->least_skew_eo_s * per_s, expected->skew_eo_s * per_s, usual_eo);
    lr.uncertainty = lvds_uncertainty(precision, LVDS_SKEW_LR);
    eo.uncertainty = lvds_uncertainty(precision, LVDS_SKEW_EO_LEFT);
    lr.values_to_fail = eo.values_to_fail = values_to_fail(precision, measured);
    results->skew_lr = lvds_judge(&lr, &measured->stats[LVDS_SKEW_LR]);
    results->skew_eo[0] = lvds_judge(&eo, &measured->stats[LVDS_SKEW_EO_LEFT]);
    results->skew_eo[1] = lvds_judge(&eo, &measured->stats[LVDS_SKEW_EO_RIGHT]);

    lvds_limit setup = {expected->setup_s * per_s, NAN, lvds_uncertainty(precision, LVDS_SETUP),
                        false, lr.values_to_fail};
    lvds_limit hold = setup;
    hold.min = expected->hold_s * per_s;
    const lvds_stat none = {0};
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        const lvds_port_measurements *port = &measured->ports[p];
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            results->lanes[p][lane] = (lvds_lane_results){
                judge_lane_skew(&port->eyes[lane], measured->samples_per_bit),
                lvds_judge(&setup, precision->packed ? &none : &port->setup[lane]),
                lvds_judge(&hold, precision->packed ? &none : &port->hold[lane])};
    }
}
