#include "lvds/detect/channels.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/block.h"
#include "lvds/detect/names.h"
#include "lvds/detect/priors.h"
#include "lvds/util.h"

enum { FEWEST_CLOCK_EDGES = 16, PLACES = 5 };

/* Shares of a period: by which two clocks, two cycles and two high times may differ. A tick is
 * added to the last two. */
#define SAME_PERIOD 0.04
#define CYCLE_TOLERANCE 0.14
#define HIGH_TOLERANCE 0.1
#define ONE_TICK 1.01

#define REGULAR_SHARE 0.55 /* of a clock's cycles; the rest may lie in a power-up */
#define REPEATED_SHARE 0.9 /* of a clock lane's words; the rest may come before a bit slip */
#define CLEAN_SHARE 0.95
#define FAR_SLOWER 4.0
#define STEADY 0.996
#define DUTY_TOLERANCE 0.035
#define WIDEST_DUTY 0.7

const char *detect_name(const detect_input *input, int channel)
{
    bool captured = channel >= 0 && (size_t)channel < input->signal->channel_count;
    return captured ? input->signal->channels[channel].name : "";
}

const char *detect_label(const detect_input *input, int channel)
{
    return channel < 0 ? "(not captured)" : lvds_signal_short_name(input->signal, (size_t)channel);
}

bool detect_same_period(double a, double b)
{
    return fabs(a - b) <= SAME_PERIOD * a;
}

/* One bit for each of the 64 samples from `at` that differs from the sample before it. */
static uint64_t plane_changes(const uint8_t *bits, int64_t at, int64_t length, bool *level)
{
    uint64_t samples = lvds_load64(bits + at / 8);
    int valid = (int)LVDS_MIN(length - at, 64);
    uint64_t changes = (samples ^ (samples << 1 | *level)) & (UINT64_MAX >> (64 - valid));
    *level = samples >> (valid - 1) & 1;
    return changes;
}

static void note_edges(detect_activity *activity, int64_t count, int64_t first, int64_t last)
{
    if (activity->edges == 0)
        activity->first = first;
    activity->edges += count;
    activity->last = last;
}

static void count_block(const lvds_block *block, const lvds_track *track, bool is_first,
                        detect_activity *activity)
{
    int64_t length = block->end - block->start;
    if (!track->bits) {
        if (track->edge_count)
            note_edges(activity, (int64_t)track->edge_count, track->times[0],
                       track->times[track->edge_count - 1]);
        activity->level = track->level ^ (track->edge_count & 1);
        return;
    }
    if (is_first)
        activity->level = track->bits[0] & 1;
    for (int64_t at = 0; at < length; at += 64) {
        uint64_t changes = plane_changes(track->bits, at, length, &activity->level);
        if (changes)
            note_edges(activity, __builtin_popcountll(changes),
                       block->start + at + __builtin_ctzll(changes),
                       block->start + at + 63 - __builtin_clzll(changes));
    }
}

static void read_plane(const lvds_block *block, const uint8_t *bits, int64_t from, size_t most,
                       bool *level, detect_edges *edges)
{
    int64_t length = block->end - block->start;
    int64_t at = LVDS_MAX(from - 1 - block->start, 0) / 64 * 64;
    if (edges->count == 0) {
        *level = bits[at / 8] & 1;
        edges->first_rises = !*level;
    }
    for (; at < length && edges->count < most; at += 64) {
        uint64_t changes = plane_changes(bits, at, length, level);
        for (; changes && edges->count < most; changes &= changes - 1)
            edges->times[edges->count++] =
                (double)(block->start + at + __builtin_ctzll(changes)) - 0.5;
    }
}

static void read_times(const lvds_track *track, int64_t from, size_t most, detect_edges *edges)
{
    size_t next = lvds_track_edges_before(track, from);
    if (edges->count == 0)
        edges->first_rises = track->level == (next & 1);
    for (; next < track->edge_count && edges->count < most; next++)
        edges->times[edges->count++] = (double)track->times[next];
}

void detect_edges_read(const detect_input *input, int channel, int64_t from, size_t most,
                       detect_edges *edges)
{
    bool level = false;
    edges->count = 0;
    edges->first_rises = false;
    for (size_t b = 0; b < input->block_count && edges->count < most; b++) {
        const lvds_block *block = input->blocks[b];
        const lvds_track *track = &block->tracks[channel];
        if (block->end <= from || block->end == block->start)
            continue;
        if (track->bits)
            read_plane(block, track->bits, from, most, &level, edges);
        else
            read_times(track, from, most, edges);
    }
}

typedef struct cycles {
    int seen, regular;
    int even;            /* regular ones that are high for as long as the one before */
    double length, high; /* summed over the regular ones */
} cycles;

static bool near_period(double interval, double period)
{
    return fabs(interval - period) <= ONE_TICK + CYCLE_TOLERANCE * period;
}

static void add_cycles(const detect_edges *edges, cycles *total)
{
    const double *times = edges->times;
    size_t first = edges->first_rises ? 0 : 1;
    double usual = 0;
    int lead = 0;
    for (size_t i = first; i + 2 < edges->count; i += 2) {
        if (lead == 0)
            usual = times[i + 2] - times[i];
        lead += near_period(times[i + 2] - times[i], usual) ? 1 : -1;
    }
    for (size_t i = first; i + 2 < edges->count; i += 2) {
        total->seen++;
        if (near_period(times[i + 2] - times[i], usual)) {
            total->regular++;
            total->even += i < 2 || fabs(times[i + 1] - times[i] - times[i - 1] + times[i - 2]) <=
                                        ONE_TICK + HIGH_TOLERANCE * usual;
            total->length += times[i + 2] - times[i];
            total->high += times[i + 1] - times[i];
        }
    }
}

/* Leaves out places with a far slower rhythm than a clean one has, such as hum on an undriven pair.
 */
static cycles sum_of_places(const cycles *places, int count)
{
    cycles total = {0};
    double fastest = INFINITY;
    for (const cycles *it = places; it < places + count; it++)
        if (it->regular >= FEWEST_CLOCK_EDGES && it->regular >= CLEAN_SHARE * it->seen)
            fastest = fmin(fastest, it->length / it->regular);
    for (const cycles *it = places; it < places + count; it++) {
        if (it->regular && it->length / it->regular > FAR_SLOWER * fastest)
            continue;
        total = (cycles){total.seen + it->seen, total.regular + it->regular, total.even + it->even,
                         total.length + it->length, total.high + it->high};
    }
    return total;
}

/* Looks in several places, since a clock may start badly or stop for a while. */
static bool measure_clock(const detect_input *input, int channel, const detect_activity *activity,
                          detect_clock *clock)
{
    if (activity->edges < FEWEST_CLOCK_EDGES)
        return false;
    double span = (double)activity->last - (double)activity->first;
    cycles places[PLACES] = {0};
    int place = 0;
    for (int irregular = 0; place < PLACES && irregular <= DETECT_EDGES; place++) {
        detect_edges edges;
        detect_edges_read(input, channel, activity->first + (int64_t)(span * place / PLACES),
                          DETECT_EDGES, &edges);
        add_cycles(&edges, &places[place]);
        irregular += places[place].seen - places[place].regular;
    }
    cycles total = sum_of_places(places, place);
    if (total.regular == 0 || total.regular < REGULAR_SHARE * total.seen)
        return false;
    *clock = (detect_clock){.channel = channel,
                            .period = total.length / total.regular,
                            .duty = total.high / total.length};
    double periods = (double)(activity->edges - 1) * clock->period / 2 / span;
    clock->steadiness = (1 - fabs(1 - periods)) * total.even / total.seen;
    return clock->duty > 1 - WIDEST_DUTY && clock->duty < WIDEST_DUTY;
}

/* Among words, a clock lane is one word over and over. A lane of pixels may only seem steady. */
static bool repeats_its_word(const detect_input *input, int channel)
{
    enum { WORDS = 8, BITS = WORDS * LVDS_SLOTS, STRETCHES_PER_BLOCK = 64 };
    int seen = 0, repeated = 0;
    for (size_t b = 0; b < input->block_count; b++) {
        const lvds_block *block = input->blocks[b];
        int64_t length = block->end - block->start;
        for (int64_t at = 0; at + BITS <= length;
             at += LVDS_MAX(length / STRETCHES_PER_BLOCK, BITS), seen++) {
            uint64_t bits = lvds_load64(block->tracks[channel].bits + at / 8) >> at % 8;
            repeated += ((bits ^ bits >> LVDS_SLOTS) << (64 - BITS + LVDS_SLOTS)) == 0;
        }
    }
    return repeated >= REPEATED_SHARE * seen;
}

int detect_clock_high_bits(const detect_clock *clock)
{
    int bits = clock->duty > 0.5 ? 4 : 3;
    return fabs(clock->duty - (double)bits / LVDS_SLOTS) < DUTY_TOLERANCE ? bits : 0;
}

static double clock_evidence(const detect_input *input, const detect_clock *clock)
{
    const char *name = detect_name(input, clock->channel);
    int high_bits = detect_clock_high_bits(clock);
    double unsteady = clock->steadiness < STEADY ? 0.4 + 20 * (1 - clock->steadiness) : 0;
    return detect_name_evidence(name) + (detect_name_says_clock(name) ? EVIDENCE_CLOCK_NAME : 0) +
           (high_bits == 4 ? EVIDENCE_CLOCK_HIGH_4 : 0) +
           (high_bits == 3 ? EVIDENCE_CLOCK_HIGH_3 : 0) - PRIOR_UNSTEADY_CLOCK * fmin(unsteady, 1) -
           (detect_name_leg(name) < 0 ? PRIOR_NEGATIVE_LEG : 0);
}

static int by_evidence(const void *left, const void *right)
{
    const detect_clock *a = left, *b = right;
    if (a->evidence != b->evidence)
        return a->evidence > b->evidence ? -1 : 1;
    /* Among equals the faster comes first: slower ones are mostly the bits of counters. */
    long octave_a = lround(log2(a->period)), octave_b = lround(log2(b->period));
    if (octave_a != octave_b)
        return octave_a < octave_b ? -1 : 1;
    return a->channel - b->channel;
}

static bool may_be_clock(const lvds_declared *declared, int channel)
{
    for (int p = 0; p < declared->port_count; p++)
        if (declared->ports[p].clock == channel)
            return true;
    return declared->port_count == 0;
}

int detect_channels_make(const detect_input *input, detect_channels *channels)
{
    size_t count = input->signal->channel_count;
    *channels = (detect_channels){.activity = calloc(count + 1, sizeof *channels->activity),
                                  .clocks = calloc(count + 1, sizeof *channels->clocks)};
    if (!channels->activity || !channels->clocks)
        return lvds_fail_memory(input->error);
    for (size_t b = 0; b < input->block_count; b++)
        for (size_t c = 0; c < count; c++)
            count_block(input->blocks[b], &input->blocks[b]->tracks[c], b == 0,
                        &channels->activity[c]);
    for (int c = 0; c < (int)count; c++) {
        detect_clock *clock = &channels->clocks[channels->clock_count];
        if (may_be_clock(input->declared, c) &&
            measure_clock(input, c, &channels->activity[c], clock) &&
            (!input->declared->serial ||
             (detect_same_period(LVDS_SLOTS, clock->period) && repeats_its_word(input, c)))) {
            clock->evidence = clock_evidence(input, clock);
            channels->clock_count++;
        }
    }
    qsort(channels->clocks, channels->clock_count, sizeof *channels->clocks, by_evidence);
    return 0;
}

void detect_channels_release(detect_channels *channels)
{
    free(channels->activity);
    free(channels->clocks);
    *channels = (detect_channels){0};
}

bool detect_port_is_idle(const detect_channels *channels, const lvds_declared_port *port)
{
    bool idle = port->clock >= 0 && channels->activity[port->clock].edges == 0;
    for (int lane = 0; lane < port->lane_count; lane++)
        idle = idle && (port->lanes[lane] < 0 || channels->activity[port->lanes[lane]].edges == 0);
    return idle;
}
