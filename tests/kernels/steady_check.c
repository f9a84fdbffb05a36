/* The answers are planted or worked out bit by bit, so the scalar tier is held to them too. */
#include <math.h>

#include "lvds/kernels/receive.h"
#include "tests/kernels/check.h"

enum { SAMPLES = 8192, BYTES = SAMPLES / 8 + LVDS_PADDING, COMBS = 2, SPAN_BYTES = 56 };

static bool sample_at(const uint8_t *plane, size_t at)
{
    return plane[at / 8] >> at % 8 & 1;
}

static void toggle_from(uint8_t *plane, size_t at)
{
    plane[at / 8] ^= (uint8_t)(0xff << at % 8);
    for (size_t i = at / 8 + 1; i < BYTES; i++)
        plane[i] ^= 0xff;
}

static int draw(uint64_t *seed, int count)
{
    return (int)(lvds_random(seed) % (unsigned)count);
}

/* One edge may leave its window, one window may get a glitch, or the periods may be held tight. */
static bool tracks_planted(const lvds_steady_kernels *kernels, uint64_t *seed)
{
    uint8_t plane[BYTES];
    int period = 22 * LVDS_PERIOD_UNITS + draw(seed, 34 * LVDS_PERIOD_UNITS);
    int whole = period / LVDS_PERIOD_UNITS, first = draw(seed, 8 * LVDS_PHASE_UNITS);
    int high = (10 + draw(seed, whole - 20)) * LVDS_PHASE_UNITS + draw(seed, LVDS_PHASE_UNITS);
    int fault = draw(seed, 6), place = draw(seed, LVDS_TRACKED_EDGES), slack = fault == 3 ? 5 : 20;
    lvds_clock_prediction prediction = {.plane = plane,
                                        .inverted = draw(seed, 2),
                                        .rise = first / LVDS_PHASE_UNITS + 4 - whole,
                                        .fall = (first + high) / LVDS_PHASE_UNITS + 4 - whole,
                                        .windows = {first, first + high},
                                        .period = period,
                                        .shortest = whole - slack,
                                        .longest = whole + slack + 1};
    memset(plane, -prediction.inverted, sizeof plane);
    int last[2] = {prediction.rise, prediction.fall}, sum = 0;
    uint16_t planted[LVDS_TRACKED_EDGES], found[LVDS_TRACKED_EDGES];
    bool regular = fault > 2;
    for (int i = 0; i < LVDS_TRACKED_EDGES; i++) {
        int window = (int)lvds_edge_window(&prediction, i), edge = window + 1 + draw(seed, 7);
        if (i == place && fault < 3)
            edge = window + (fault == 0 ? 0 : fault == 1 ? LVDS_EDGE_WINDOW : 2);
        toggle_from(plane, edge);
        if (i == place && fault == 2)
            toggle_from(plane, edge + 2), toggle_from(plane, edge + 3);
        regular &=
            edge - last[i % 2] >= prediction.shortest && edge - last[i % 2] <= prediction.longest;
        sum += last[i % 2] = planted[i] = edge;
    }
    return kernels->track_clock(&prediction, found) == (regular ? sum : 0) &&
           (!regular || memcmp(found, planted, sizeof found) == 0);
}

/* Sends random bits, and may then spoil the sample that checks one of them. */
static void plant_bits(uint8_t *plane, uint8_t *bits, const lvds_steady_comb *comb, int delay,
                       int spoilt, uint64_t *seed)
{
    int64_t position = comb->position + (int64_t)delay * comb->step, stride = comb->stride;
    for (int bit = 0; bit < 8 * SPAN_BYTES; bit++) {
        size_t at = (size_t)(position >> 16) + (bit % 32 * comb->step >> 4);
        size_t early = at >> 8, late = (at + comb->later) >> 8;
        unsigned value = draw(seed, 2), checked = value ^ (bit == spoilt);
        bits[bit / 8] = (bits[bit / 8] & ~(1 << bit % 8)) | value << bit % 8;
        plane[early / 8] = (plane[early / 8] & ~(1 << early % 8)) | value << early % 8;
        plane[late / 8] = (plane[late / 8] & ~(1 << late % 8)) | checked << late % 8;
        if (bit % 32 == 31)
            position += stride, stride += comb->bend;
    }
}

static bool samples_planted(const lvds_steady_kernels *kernels, uint64_t *seed)
{
    uint8_t planes[LVDS_MOST_STEADY_TAPS][BYTES],
        bits[2][LVDS_MOST_STEADY_TAPS][COMBS * SPAN_BYTES] = {0};
    lvds_steady_comb combs[COMBS];
    lvds_tap taps[LVDS_MOST_STEADY_TAPS];
    int tap_count = 1 + draw(seed, LVDS_MOST_STEADY_TAPS), delay = draw(seed, 4096) - 2048;
    int good = draw(seed, COMBS + 2), bad_tap = draw(seed, tap_count);
    int longest = draw(seed, 3) ? 25 * 1024 : LVDS_MOST_STEADY_STEP * 4096; /* of two kernels */
    for (int c = 0; c < COMBS; c++) {
        int step = longest - 1 - c * draw(seed, longest - 5 * 2048);
        combs[c] = (lvds_steady_comb){((int64_t)(8 + 3500 * c) << 24) + draw(seed, 1 << 27),
                                      (int64_t)step << 17, draw(seed, 1 << 16), step,
                                      256 + draw(seed, step / 32 - 255)};
    }
    for (int t = 0; t < tap_count; t++) {
        for (int i = 0; i < BYTES; i++)
            planes[t][i] = lvds_random(seed);
        for (int c = 0; c < COMBS; c++)
            plant_bits(planes[t], bits[0][t] + c * SPAN_BYTES, &combs[c], delay,
                       c == good && t == bad_tap ? draw(seed, 8 * SPAN_BYTES) : -1, seed);
        taps[t] = (lvds_tap){planes[t], bits[1][t]};
    }
    size_t kept = kernels->sample(taps, tap_count, combs, COMBS, delay);
    bool right = kept == (size_t)LVDS_MIN(good, COMBS);
    for (int t = 0; right && t < tap_count; t++)
        right = memcmp(bits[0][t], bits[1][t], kept * SPAN_BYTES) == 0;
    return right;
}

static bool counts_edges(const lvds_receive_kernels *kernels, const uint8_t *plane, uint64_t *seed)
{
    size_t first = draw(seed, 600), last = first + draw(seed, draw(seed, 2) ? 70 : 3000), count = 0;
    for (size_t i = first; i < last; i++)
        count += sample_at(plane, i) != sample_at(plane, i + 1);
    return kernels->count_edges(plane, first, last) == count;
}

/* The tiers agree exactly, and with the phase in real numbers to within the bend's rounding. */
static bool tallies_agree(const lvds_receive_kernels *kernels, const uint8_t *plane, uint64_t *seed)
{
    lvds_tally tally = {.plane = plane, .first = draw(seed, 8)};
    tally.last = 8 + draw(seed, draw(seed, 2) ? 20 : LVDS_TALLY_SAMPLES - 8);
    tally.phase = lvds_random(seed), tally.rate = lvds_random(seed);
    tally.bend = (int16_t)lvds_random(seed), tally.delay = lvds_random(seed);
    int64_t bins[2][LVDS_TALLY_BINS] = {0}, total = 0;
    lvds_extremes defined = lvds_tally_edges_scalar(&tally, bins[0]);
    lvds_extremes found = kernels->tally_edges(&tally, bins[1]);
    double nearest = INFINITY;
    for (unsigned i = tally.first + 1; i <= tally.last; i++) {
        if (sample_at(plane, i) == sample_at(plane, i - 1))
            continue;
        double phase = tally.phase + i * (tally.rate * 0x1p-16 + i * (tally.bend * 0x1p-21));
        nearest =
            fmin(nearest, fabs(remainder(phase - tally.delay - found.latest, LVDS_TALLY_UNITS)));
        total++;
    }
    bool placed = total == 0 || nearest < 26;
    for (int bin = 0; bin < LVDS_TALLY_BINS; bin++)
        total -= bins[1][bin];
    return placed && total == 0 && found.earliest == defined.earliest &&
           found.latest == defined.latest && memcmp(bins[0], bins[1], sizeof bins[0]) == 0;
}

const char *check_steady_kernels(lvds_isa isa, uint64_t seed)
{
    lvds_receive_kernels kernels = lvds_receive_kernels_for(isa);
    uint8_t noise[BYTES];
    for (int i = 0; i < BYTES; i++)
        noise[i] = lvds_random(&seed);
    if (!tracks_planted(&kernels.steady, &seed))
        return "track_clock";
    if (!samples_planted(&kernels.steady, &seed))
        return "steady sample";
    if (!counts_edges(&kernels, noise, &seed))
        return "count_edges";
    return tallies_agree(&kernels, noise, &seed) ? NULL : "tally_edges";
}
