#include "lvds/receive/eye.h"

#include <math.h>

/* How many earlier edges a new one is weighed against. */
#define FINE_MEMORY 256
#define COARSE_MEMORY 8192
#define SHARED_MEMORY 512

/* An edge this near the sample point, in bit times, may have been on either side of it. */
#define MARGINAL 0.015

/* Where two delays fit alike, as at exactly two samples a bit, this tips it to the nearer. */
#define PULL_TO_NEAR 0.02

/* Into [-0.5, 0.5]. Adding 1.5 * 2^52 rounds away the fraction without a call. */
static double wrap(double bits)
{
    return bits - ((bits + 0x1.8p52) - 0x1.8p52);
}

lvds_eye_look lvds_eye_look_at(lvds_eye *eye, const lvds_word_span *span, double lean,
                               const int64_t *times, size_t count)
{
    double scale = LVDS_SLOTS / span->period,
           bend = span->curve * scale / (LVDS_SLOTS * LVDS_SLOTS);
    lvds_eye_look look = {(double)count, 0, 0.5, -0.5, 0};
    double delay = eye->delay + lean;
    for (size_t i = 0; i < count; i++) {
        double straight = ((double)times[i] - span->start) * scale;
        double bits = straight - straight * straight * bend, off = wrap(bits - delay);
        eye->bins[(unsigned)(int)((wrap(bits) + 0.5) * LVDS_EYE_BINS) % LVDS_EYE_BINS]++;
        look.marginal += fabs(off) > 0.5 - MARGINAL;
        look.sum += off;
        look.earliest = LVDS_MIN(look.earliest, off);
        look.latest = LVDS_MAX(look.latest, off);
    }
    look.sum += look.count * lean;
    look.earliest += lean;
    look.latest += lean;
    return look;
}

void lvds_eyes_follow(lvds_eye *eyes, const lvds_eye_look *looks, const lvds_lane *nominal,
                      int count, bool coarse, bool unsure)
{
    double sum = 0, weight = SHARED_MEMORY;
    for (int lane = 0; unsure && lane < count; lane++) {
        sum += looks[lane].sum;
        weight += looks[lane].count;
    }
    double shared = sum / weight;
    for (int lane = 0; lane < count; lane++) {
        const lvds_eye_look *look = &looks[lane];
        double memory =
            coarse ? COARSE_MEMORY : (double)LVDS_MIN(eyes[lane].edges + 8, FINE_MEMORY);
        double own = (look->sum - look->count * shared) / LVDS_MAX(memory, look->count);
        double delay = eyes[lane].delay + shared + own, centre = nominal[lane].delay;
        eyes[lane].delay = LVDS_CLAMP(delay, centre - 0.5, centre + 0.5);
    }
}

/* The mean and the mean square of the edges' distances from `delay`. */
static double spread_about(const lvds_eye *eye, double delay, double *mean)
{
    double sum = 0, squares = 0;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        double off = wrap((bin + 0.5) / LVDS_EYE_BINS - 0.5 - delay);
        sum += (double)eye->bins[bin] * off;
        squares += (double)eye->bins[bin] * off * off;
    }
    *mean = sum / (double)eye->edges;
    return squares / (double)eye->edges;
}

double lvds_eye_best_delay(const lvds_eye *eye, double near)
{
    double best = 0, least = INFINITY;
    for (int step = 0; eye->edges && step < LVDS_EYE_BINS; step++) {
        double mean, move = wrap((double)step / LVDS_EYE_BINS);
        double spread = spread_about(eye, near + move, &mean);
        move = wrap(move + mean);
        double cost = spread - mean * mean + PULL_TO_NEAR * move * move;
        if (cost < least) {
            least = cost;
            best = move;
        }
    }
    return near + best;
}
