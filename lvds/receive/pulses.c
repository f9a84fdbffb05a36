#include "lvds/receive/pulses.h"

#include <math.h>

#include "lvds/bits.h"

/* Bit times from the boundary. Jitter that reaches this far will now and then go further. */
#define MARGINAL 0.46

/* At 1.75 samples a bit, edges are seen only at sevenths of a bit, and the last is at 3/7. */
#define SEVENTHS_SAMPLES_PER_BIT 1.75
#define SEVENTHS_MARGINAL 0.41

/* A pulse that keeps this near a boundary is an edge that bounced, and reaches no receiver. */
#define BOUNCE 0.25

/* A pulse this short is a glitch however much the lane jitters. */
#define SURE_GLITCH 0.25

/* Until a lane has shown this many edges its jitter is not known, and a longer pulse may be a bit.
 */
#define FIRST_EDGES 64
#define FIRST_GLITCH 0.4

/* Bit times beyond all of so many earlier edges that jitter does not take the next. */
#define UNUSUAL 0.1
#define TELLING_EDGES 2048

/* In standard deviations of a lane's jitter: by how much it never shortens a bit. */
#define PULSE_DEVIATIONS 7

/* Within this many samples of a multiple of a half, a bit or a clock keeps to few phases of one. */
#define IN_STEP 0.02

/* The share of the rounding's variance that is surely there, given edges enough. */
#define SURE_ROUNDING 0.99

/* Beyond this, the first terms of a series no longer undo the fitted clock's curve. */
#define SLIGHT_BEND 5e-6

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
    for (size_t i = 0; fabs(bend) > SLIGHT_BEND && i < count; i++) {
        double straight = ((double)times[i] - start) * scale;
        at[i] = 2 * straight / (1 + sqrt(fmax(1 + 4 * bend * straight, 0))) - delay;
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

static bool is_in_step(double sample)
{
    return fabs(remainder(1 / sample, 0.5)) < IN_STEP ||
           fabs(remainder(LVDS_SLOTS / sample, 0.5)) < IN_STEP;
}

/* The lane's RMS jitter without the samples' rounding. With few samples a bit, it takes many edges
 * on many phases to tell the two apart; in doubt it is jitter. */
static double jitter_of(const lvds_eye *eye, double sample, bool in_step)
{
    double edges = (double)LVDS_MAX(eye->edges, 1), rounding = sample * sample / 12;
    if (sample > LVDS_COARSEST_VOTE)
        rounding *= in_step ? 0 : fmax(SURE_ROUNDING - 3 / sqrt(edges), 0);
    return sqrt(fmax(eye->squares / edges - rounding, 0));
}

lvds_pulse_limits lvds_pulse_limits_of(const lvds_eye *eye, double sample)
{
    bool in_step = sample > LVDS_COARSEST_VOTE && is_in_step(sample);
    double jitter = jitter_of(eye, sample, in_step);
    double narrow = 1 - fmax(PULSE_DEVIATIONS * jitter, FIT_SLACK) - sample;
    /* A cable's loss shrinks a few bits far more than its jitter suggests, but not to one sample.
     */
    double glitch = fmax(narrow - PULSE_DEVIATIONS * jitter, fmin(narrow, 1.5 * sample));
    /* Below three samples a bit, one wrong sample beside an edge carries it past the sampling
     * point, and leaves it this far from the next boundary. It stands out if the lane has never
     * gone that far by itself. */
    double carried = 1 - 1.5 * sample - FIT_SLACK / 2, ordinary = eye->reach + UNUSUAL;
    double most =
        fabs(1 / sample - SEVENTHS_SAMPLES_PER_BIT) < IN_STEP ? SEVENTHS_MARGINAL : MARGINAL;
    bool can_tell = !in_step && sample > LVDS_COARSEST_VOTE && eye->edges >= TELLING_EDGES &&
                    sample * LVDS_SAFE_SAMPLES_PER_BIT < 1.01;
    if (can_tell)
        narrow = fmax(narrow, 1 - sample - fmax(2 * eye->reach - sample, 0) - FIT_SLACK);
    double longest = eye->edges < FIRST_EDGES ? FIRST_GLITCH : LVDS_SHORT_PULSE;
    return (lvds_pulse_limits){LVDS_CLAMP(glitch, SURE_GLITCH - sample, longest),
                               fmax(narrow, LVDS_SHORT_PULSE - sample),
                               can_tell ? fmin(fmax(carried, ordinary), most) : most};
}

static void note(lvds_lane_fault *fault, const lvds_placed_edges *edges, const lvds_word_span *span,
                 double bit)
{
    fault->last = lvds_span_time(span, (bit + edges->delay) / LVDS_SLOTS);
    if (fault->count++ == 0)
        fault->first = fault->last;
}

static bool is_bounce(double from, double to)
{
    double off = lvds_off_boundary(from);
    return off >= -BOUNCE && off + to - from <= BOUNCE;
}

/* Whether a short pulse that is no glitch is a bit that was passed over, or so narrow that others
 * may not have crossed the threshold at all. */
static bool is_vanishing(double from, double to, const lvds_pulse_limits *limits)
{
    return floor(from + 0.5) == floor(to + 0.5) || to - from <= limits->narrow;
}

/* Little above two samples a bit, slight jitter leaves a sound bit with one, at its very middle. */
static bool is_bit_of_one_sample(double from, double to, double sample)
{
    return 2 * sample > 1 - 2 * FIT_SLACK &&
           fabs(lvds_off_boundary((from + to) / 2 + 0.5)) < FIT_SLACK;
}

void lvds_count_faults(lvds_eye *eye, const lvds_placed_edges *edges, const lvds_word_span *span,
                       const lvds_pulse_limits *limits, double from, double to)
{
    const double *at = edges->at;
    for (size_t i = 0; i < edges->end; i++) {
        bool counts = i >= edges->first && at[i] >= from && at[i] <= to;
        bool marginal = fabs(lvds_off_boundary(at[i])) > limits->marginal;
        if (lvds_starts_short_pulse(edges, i) &&
            !is_bit_of_one_sample(at[i], at[i + 1], edges->sample)) {
            double start = at[i], end = at[i + 1];
            if (is_bounce(start, end))
                continue;
            if (end - start <= limits->glitch) {
                if (counts)
                    note(&eye->glitches, edges, span, start);
                i++;
                continue;
            }
            marginal = marginal || is_vanishing(start, end, limits);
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

static void set_bit(uint8_t *bits, int bit, bool level)
{
    bits[bit / 8] = (uint8_t)((bits[bit / 8] & ~(1 << bit % 8)) | level << bit % 8);
}

/* A glitch at a sampling point is outvoted. Any other short pulse is the bit in which it lies. */
static void mend_short_pulses(const lvds_placed_edges *edges, double glitch, uint8_t *bits)
{
    for (size_t i = 0; i < edges->count; i++) {
        if (!lvds_starts_short_pulse(edges, i))
            continue;
        double start = edges->at[i], end = edges->at[i + 1], bit = floor((start + end) / 2);
        if (!(bit >= 0 && bit < edges->bits) || is_bounce(start, end))
            continue;
        if (end - start > glitch && start > bit && end < bit + 1)
            set_bit(bits, (int)bit, level_after(edges, i));
        else if (end - start <= glitch && start <= bit + 0.5 && bit + 0.5 < end)
            set_bit(bits, (int)bit, high_share(edges, i, (int)bit) > 0.5);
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
        mend_short_pulses(edges, limits->glitch, bits);
}
