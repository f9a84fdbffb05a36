#include "lvds/receive/eye.h"

#include <math.h>

/* How many earlier edges a new one is weighed against. */
#define FINE_MEMORY 256
#define COARSE_MEMORY 8192
#define SHARED_MEMORY 512

/* Where two delays fit alike, as at exactly two samples a bit, this tips it to the nearer. */
#define PULL_TO_NEAR 0.02

/* A glitch says nothing of where the bits lie. With coarse samples, though, a short pulse is more
 * often a bit that got one sample, and leaving those out would move the mean. */
static void leave_out_short_pulses(lvds_eye_look *look, const lvds_placed_edges *edges)
{
    for (size_t i = edges->first; i < edges->end; i++) {
        if (!lvds_starts_short_pulse(edges, i) && !(i > 0 && lvds_starts_short_pulse(edges, i - 1)))
            continue;
        double off = lvds_off_boundary(edges->at[i]);
        look->squares -= off * off;
        look->sum -= off;
        look->count--;
    }
}

lvds_eye_look lvds_eye_look_at(lvds_eye *eye, const lvds_placed_edges *edges)
{
    lvds_eye_look look = {(double)(edges->end - edges->first), 0, 0, 0.5, -0.5, false};
    look.short_pulses = edges->first > 0 && lvds_starts_short_pulse(edges, edges->first - 1);
    for (size_t i = edges->first; i < edges->end; i++) {
        double off = lvds_off_boundary(edges->at[i]);
        double from_clock = lvds_off_boundary(edges->at[i] + edges->delay);
        eye->bins[(unsigned)(int)((from_clock + 0.5) * LVDS_EYE_BINS) % LVDS_EYE_BINS]++;
        look.short_pulses |= lvds_starts_short_pulse(edges, i);
        look.sum += off;
        look.squares += off * off;
        look.earliest = LVDS_MIN(look.earliest, off);
        look.latest = LVDS_MAX(look.latest, off);
    }
    if (look.short_pulses && edges->sample <= LVDS_COARSEST_VOTE)
        leave_out_short_pulses(&look, edges);
    double lean = edges->delay - eye->delay;
    look.sum += look.count * lean;
    look.earliest += lean;
    look.latest += lean;
    return look;
}

_Static_assert(LVDS_TALLY_BINS == LVDS_EYE_BINS, "the kernel fills the eye's bins");

static uint16_t phase_of(double bits)
{
    return (uint16_t)(int64_t)(bits * LVDS_TALLY_UNITS);
}

bool lvds_eye_tally(lvds_eye *eye, const lvds_trace *trace, const lvds_receive_kernels *kernels,
                    const lvds_word_span *span, lvds_eye_look *look)
{
    double shift = (eye->delay - 0.5) * (1.0 / LVDS_SLOTS), origin = (double)trace->origin;
    double from = lvds_span_time(span, shift) - origin;
    double to = lvds_span_time(span, span->count + shift) - origin;
    /* As in lvds_place_edges, with bits counted as a parabola in samples. */
    double scale = LVDS_SLOTS / span->period;
    double bend = -span->curve * scale * scale * scale * (1.0 / (LVDS_SLOTS * LVDS_SLOTS));
    double bend_units = bend * (0x1p21 * LVDS_TALLY_UNITS);
    if (trace->form != LVDS_PLANES || from < 0 || to >= (double)trace->count || scale >= 0.5 ||
        !(to - from < LVDS_TALLY_SAMPLES - 8 && fabs(bend_units) < INT16_MAX))
        return false;
    size_t base = (size_t)from / 8 * 8;
    double early = (origin + (double)base) - span->start;
    lvds_tally tally = {.plane = trace->bits + base / 8,
                        .first = (unsigned)((size_t)from - base),
                        .last = (unsigned)((size_t)to - base),
                        .phase = phase_of(early * (scale + early * bend)),
                        .rate = (uint32_t)((scale + 2 * early * bend) * 0x1p32),
                        .bend = (int16_t)bend_units,
                        .delay = phase_of(eye->delay)};
    lvds_extremes found = kernels->tally_edges(&tally, eye->bins);
    look->earliest = found.earliest * (1.0 / LVDS_TALLY_UNITS);
    look->latest = found.latest * (1.0 / LVDS_TALLY_UNITS);
    return true;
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
    double sum = 0, squares = 0, count = 0;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        double off = lvds_off_boundary((bin + 0.5) / LVDS_EYE_BINS - 0.5 - delay);
        count += (double)eye->bins[bin];
        sum += (double)eye->bins[bin] * off;
        squares += (double)eye->bins[bin] * off * off;
    }
    *mean = sum / count;
    return squares / count;
}

double lvds_eye_best_delay(const lvds_eye *eye, double near)
{
    double best = 0, least = INFINITY;
    for (int step = 0; eye->edges && step < LVDS_EYE_BINS; step++) {
        double mean, move = lvds_off_boundary((double)step / LVDS_EYE_BINS);
        double spread = spread_about(eye, near + move, &mean);
        move = lvds_off_boundary(move + mean);
        double cost = spread - mean * mean + PULL_TO_NEAR * move * move;
        if (cost < least) {
            least = cost;
            best = move;
        }
    }
    return near + best;
}
