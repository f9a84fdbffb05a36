#include "lvds/receive/pulses.h"

#include <math.h>

#include "lvds/bits.h"

/* Bit times from the boundary. Jitter that reaches this far will now and then go further. */
#define MARGINAL 0.46

/* A pulse that keeps this near a boundary is an edge that bounced, and reaches no receiver. */
#define BOUNCE 0.25

/* A pulse this short is a glitch however much the lane jitters. */
#define SURE_GLITCH 0.25

/* In standard deviations of a lane's jitter: how far it never moves an edge, or shortens a bit. */
#define EDGE_DEVIATIONS 6
#define PULSE_DEVIATIONS 7

#define TELLING_EDGES 2048
#define HALF_STEP_SLACK 0.01 /* samples a bit */

/* Bit times allowed for the fitted clock's own error. */
#define FIT_SLACK 0.07

static double wander_at(const lvds_wander *wander, double bit)
{
    double word = LVDS_CLAMP(bit / LVDS_SLOTS, 0, LVDS_SPAN_WORDS);
    int before = LVDS_MIN((int)word, LVDS_SPAN_WORDS - 1);
    return wander->words[before] +
           (word - before) * (wander->words[before + 1] - wander->words[before]);
}

void lvds_place_edges(lvds_placed_edges *edges, const lvds_word_span *span,
                      const lvds_wander *wander, const int64_t *times, size_t count)
{
    double scale = LVDS_SLOTS / span->period, start = span->start, delay = edges->delay;
    double bend = span->curve * scale / (LVDS_SLOTS * LVDS_SLOTS), *at = edges->at;
    for (size_t i = 0; i < count; i++) {
        double straight = ((double)times[i] - start) * scale;
        at[i] = straight - straight * straight * bend - delay;
    }
    for (size_t i = 0; wander && i < count; i++)
        at[i] -= wander_at(wander, at[i] - wander_at(wander, at[i]));
    edges->bits = span->count * LVDS_SLOTS;
    edges->count = edges->end = count;
    edges->first = 0;
    while (edges->first < count && at[edges->first] <= -0.5)
        edges->first++;
    while (edges->end > edges->first && at[edges->end - 1] > edges->bits - 0.5)
        edges->end--;
}

lvds_pulse_limits lvds_pulse_limits_of(const lvds_eye *eye, double sample, bool in_step)
{
    double variance = eye->squares / (double)LVDS_MAX(eye->edges, 1);
    /* With few samples a bit, jitter can be told from rounding only by many edges on many phases. */
    bool few_phases = in_step || fabs(remainder(1 / sample, 0.5)) < HALF_STEP_SLACK;
    bool unknown = sample > LVDS_COARSEST_VOTE && (few_phases || eye->edges < TELLING_EDGES);
    double jitter = sqrt(fmax(variance - (unknown ? 0 : sample * sample / 12), 0));
    double shortest_bit = 1 - fmax(PULSE_DEVIATIONS * jitter, FIT_SLACK) - sample;
    /* Below three samples a bit, one wrong sample beside an edge carries it past the sampling
     * point, and leaves it this far from the next boundary. */
    double carried = 1 - 1.5 * sample - FIT_SLACK / 2;
    double ordinary = sample / 2 + fmax(EDGE_DEVIATIONS * jitter, FIT_SLACK);
    bool can_tell = !in_step && sample * LVDS_SAFE_SAMPLES_PER_BIT < 1.01;
    return (lvds_pulse_limits){LVDS_CLAMP(shortest_bit, SURE_GLITCH - sample, LVDS_SHORT_PULSE),
                               can_tell ? fmin(fmax(carried, ordinary), MARGINAL) : MARGINAL};
}

static void note(lvds_lane_fault *fault, const lvds_placed_edges *edges, const lvds_word_span *span,
                 double bit)
{
    if (fault->count++ == 0)
        fault->first = lvds_span_time(span, (bit + edges->delay) / LVDS_SLOTS);
}

static bool is_bounce(double from, double to)
{
    double off = lvds_off_boundary(from);
    return off >= -BOUNCE && off + to - from <= BOUNCE;
}

/* Whether a short pulse that is no glitch is a bit that was passed over, or so narrow that others
 * may not have crossed the threshold at all. */
static bool is_vanishing(double from, double to, double sample)
{
    return floor(from + 0.5) == floor(to + 0.5) || to - from + sample <= LVDS_SHORT_PULSE;
}

void lvds_count_faults(lvds_eye *eye, const lvds_placed_edges *edges, const lvds_word_span *span,
                       const lvds_pulse_limits *limits, double from, double to)
{
    const double *at = edges->at;
    for (size_t i = 0; i < edges->end; i++) {
        bool counts = i >= edges->first && at[i] >= from && at[i] <= to;
        bool marginal = fabs(lvds_off_boundary(at[i])) > limits->marginal;
        if (lvds_starts_short_pulse(edges, i)) {
            double start = at[i], end = at[i + 1];
            bool bounce = is_bounce(start, end);
            if (bounce || end - start <= limits->glitch) {
                if (counts && !bounce)
                    note(&eye->glitches, edges, span, start);
                i++;
                continue;
            }
            marginal = marginal || is_vanishing(start, end, edges->sample);
        }
        if (counts && marginal)
            note(&eye->marginal, edges, span, at[i]);
    }
}

static bool level_after(const lvds_placed_edges *edges, size_t index)
{
    return edges->level == (index % 2 != 0);
}

/* For how much of the bit the lane is high. Edge `inside` lies in it. */
static double high_share(const lvds_placed_edges *edges, size_t inside, int bit)
{
    size_t i = inside;
    while (i > 0 && edges->at[i - 1] > bit)
        i--;
    double high = 0, from = bit;
    bool level = !level_after(edges, i);
    for (; i < edges->count && edges->at[i] < bit + 1; from = edges->at[i++], level = !level)
        high += level * (edges->at[i] - from);
    return high + level * (bit + 1 - from);
}

static void outvote_glitches(const lvds_placed_edges *edges, double longest, uint8_t *bits)
{
    for (size_t i = 0; i + 1 < edges->count; i++) {
        if (edges->at[i + 1] - edges->at[i] > longest)
            continue;
        double next = ceil(edges->at[i] - 0.5);
        if (!(next >= 0 && next < edges->bits && next + 0.5 < edges->at[i + 1]))
            continue;
        int bit = (int)next;
        bits[bit / 8] &= (uint8_t) ~(1 << bit % 8);
        bits[bit / 8] |= (uint8_t)((high_share(edges, i, bit) > 0.5) << bit % 8);
    }
}

/* Each edge marks the first bit that sees it, and a running XOR of the marks gives the levels. */
void lvds_read_placed_edges(const lvds_placed_edges *edges, const lvds_pulse_limits *limits,
                            uint8_t *bits)
{
    uint64_t marks[LVDS_SLOTS] = {0}, level = !level_after(edges, edges->first);
    for (size_t i = edges->first; i < edges->end; i++) {
        double from_last = LVDS_CLAMP(edges->bits - 0.5 - edges->at[i], 0, edges->bits - 1);
        int bit = edges->bits - 1 - (int)from_last;
        marks[bit / 64] ^= UINT64_C(1) << bit % 64;
    }
    for (int w = 0; w < LVDS_SLOTS; w++) {
        uint64_t word = lvds_running_xor(marks[w] ^ level);
        lvds_store64(bits + 8 * w, word);
        level = word >> 63;
    }
    if (edges->sample <= LVDS_COARSEST_VOTE)
        outvote_glitches(edges, limits->glitch, bits);
}
