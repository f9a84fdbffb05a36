/* Chooses the channels worth sampling against a reference clock, and samples them. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

/* Where there are too many channels to sample, the likeliest lanes come first: in a whole design
 * most signals change once a clock at most, and lanes lie in their clock's scope. */
#define RANK_BETWEEN_CLOCKS 4.0
#define RANK_SAME_SCOPE 6.0
#define OFF_CLOCK_EDGE 0.1 /* periods */

/* A lane has no more edges a clock than this; the sharpness above is that of a lane's edges. */
enum { MOST_EDGES = LVDS_SLOTS + 1 };
#define SHARP 0.6

const char *detect_wire_name(const detect_analysis *analysis, int wire)
{
    return detect_name(analysis->input, analysis->wires[wire].channel);
}

int detect_wire_of(const detect_analysis *analysis, int channel)
{
    for (int w = 0; w < analysis->wire_count; w++)
        if (analysis->wires[w].channel == channel)
            return w;
    return -1;
}

detect_wire detect_idle_wire(const detect_analysis *analysis, int channel)
{
    bool high = channel >= 0 && analysis->channels->activity[channel].level;
    return (detect_wire){.channel = channel,
                         .partner = -1,
                         .bits = analysis->zeros,
                         .flip = high ? UINT64_MAX : 0,
                         .quiet = DETECT_WORD_MASK,
                         .blank = high ? DETECT_WORD_MASK : 0};
}

int detect_wires_add_idle(detect_analysis *analysis, int channel)
{
    if (analysis->wire_count == DETECT_MAX_WIRES)
        return -1;
    analysis->wires[analysis->wire_count] = detect_idle_wire(analysis, channel);
    return analysis->wire_count++;
}

static bool is_surely_clock(const detect_analysis *analysis, int channel)
{
    return channel == analysis->clocks[0].channel || analysis->input->declared->port_count ||
           detect_name_says_clock(detect_name(analysis->input, channel));
}

static bool is_negative_clock(const detect_analysis *analysis, const detect_clock *clock)
{
    for (int i = 0; i < analysis->clock_count; i++)
        if (detect_names_pair(detect_name(analysis->input, analysis->clocks[i].channel),
                              detect_name(analysis->input, clock->channel)))
            return true;
    return false;
}

typedef struct candidate {
    int channel;
    double rank;
} candidate;

static int by_rank(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    return a->rank != b->rank ? (a->rank > b->rank ? -1 : 1) : a->channel - b->channel;
}

static double rank_lane(const detect_analysis *analysis, const detect_clock *reference, int channel)
{
    const char *name = detect_name(analysis->input, channel);
    double rank = detect_name_evidence(name);
    if (!reference)
        return rank;
    const detect_activity *activity = &analysis->channels->activity[channel];
    detect_edges edges;
    detect_edges_read(analysis->input, channel, activity->first / 2 + activity->last / 2, 48,
                      &edges);
    bool between = false;
    for (size_t i = 1; i < edges.count; i++)
        between |= fabs(remainder((edges.times[i] - edges.times[i - 1]) / reference->period, 1)) >
                   OFF_CLOCK_EDGE;
    const char *clock_name = detect_name(analysis->input, reference->channel);
    return rank + RANK_BETWEEN_CLOCKS * between +
           RANK_SAME_SCOPE * detect_names_share_scope(name, clock_name) +
           2 * PRIOR_TIE_BREAK * detect_names_likeness(name, clock_name);
}

static void add_wire(detect_analysis *analysis, int channel)
{
    if (analysis->channels->activity[channel].edges && detect_wire_of(analysis, channel) < 0)
        analysis->wires[analysis->wire_count++] = (detect_wire){.channel = channel, .partner = -1};
}

static bool has_positive_leg(const detect_analysis *analysis, const candidate *candidates,
                             size_t count, int channel)
{
    for (size_t i = 0; i < count; i++)
        if (detect_names_pair(detect_name(analysis->input, candidates[i].channel),
                              detect_name(analysis->input, channel)))
            return true;
    return false;
}

/* Among a few probes, one whose name is like another's may be a lane that floats. */
static bool is_named_as_lane(const detect_analysis *analysis, const detect_clock *reference,
                             int channel)
{
    const detect_input *input = analysis->input;
    const char *name = detect_name(input, channel);
    int alike = 0;
    if (!reference || input->signal->channel_count > DETECT_MAX_SAMPLED ||
        detect_names_alike(name, detect_name(input, reference->channel)))
        return false;
    for (int c = 0; c < (int)input->signal->channel_count; c++)
        alike += detect_names_alike(name, detect_name(input, c));
    return alike > 2;
}

/* `candidates` has one entry for each channel, with clocks marked by a rank of NaN. */
static void choose_lanes(detect_analysis *analysis, const detect_clock *reference,
                         candidate *candidates)
{
    const detect_activity *activity = analysis->channels->activity;
    size_t count = 0;
    for (int c = 0; c < (int)analysis->input->signal->channel_count; c++) {
        double clocks = ((double)activity[c].last - (double)activity[c].first) /
                        (reference ? reference->period : LVDS_SLOTS);
        bool too_fast = (double)activity[c].edges > MOST_EDGES * (clocks + 2) &&
                        !is_named_as_lane(analysis, reference, c);
        if (activity[c].edges && !too_fast && !isnan(candidates[c].rank))
            candidates[count++] = (candidate){c, 0};
    }
    if (count > DETECT_MAX_SAMPLED) {
        for (size_t i = 0; i < count; i++)
            candidates[i].rank = rank_lane(analysis, reference, candidates[i].channel);
        qsort(candidates, count, sizeof *candidates, by_rank);
        count = DETECT_MAX_SAMPLED;
    }
    for (size_t i = 0; i < count; i++)
        if (!has_positive_leg(analysis, candidates, count, candidates[i].channel))
            add_wire(analysis, candidates[i].channel);
}

static int choose_channels(detect_analysis *analysis, const detect_clock *reference)
{
    const lvds_declared *declared = analysis->input->declared;
    candidate *candidates = calloc(analysis->input->signal->channel_count + 1, sizeof *candidates);
    if (!candidates)
        return lvds_fail_memory(analysis->input->error);
    analysis->recovered = reference && reference->recovered;
    if (reference && !reference->recovered)
        analysis->clocks[analysis->clock_count++] = *reference;
    for (size_t i = 0; i < analysis->channels->clock_count; i++) {
        const detect_clock *clock = &analysis->channels->clocks[i];
        if (!reference || reference->recovered ||
            !detect_same_period(reference->period, clock->period))
            continue;
        if (is_surely_clock(analysis, clock->channel))
            candidates[clock->channel].rank = NAN;
        if (clock != reference && analysis->clock_count < DETECT_MAX_CLOCKS &&
            (declared->port_count || !is_negative_clock(analysis, clock)))
            analysis->clocks[analysis->clock_count++] = *clock;
    }
    for (int p = 0; p < declared->port_count; p++)
        for (int lane = 0; lane < declared->ports[p].lane_count; lane++)
            if (declared->ports[p].lanes[lane] >= 0)
                add_wire(analysis, declared->ports[p].lanes[lane]);
    if (declared->port_count == 0)
        choose_lanes(analysis, reference, candidates);
    free(candidates);
    return 0;
}

static double eye_sharpness(const lvds_eye *eye)
{
    double x = 0, y = 0, count = 0;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        if (eye->bins[bin] == 0)
            continue;
        double angle = 2 * LVDS_PI * bin / LVDS_EYE_BINS;
        x += (double)eye->bins[bin] * cos(angle);
        y += (double)eye->bins[bin] * sin(angle);
        count += (double)eye->bins[bin];
    }
    return count > 0 ? hypot(x, y) / count : 1;
}

/* The mean place of every other edge within the reference's words. */
static double edge_phase(const detect_analysis *analysis, const detect_edges *edges, bool rising)
{
    const double *times = analysis->times;
    double x = 0, y = 0;
    int word = 0;
    for (size_t i = edges->first_rises != rising; i < edges->count; i += 2) {
        while (word + 1 < analysis->words && times[word + 1] <= edges->times[i])
            word++;
        double angle = 2 * LVDS_PI * (edges->times[i] - times[word]) / analysis->period;
        x += cos(angle);
        y += sin(angle);
    }
    return atan2(y, x) / (2 * LVDS_PI) * LVDS_SLOTS;
}

static void place_clocks(detect_analysis *analysis)
{
    int64_t from = (int64_t)analysis->times[LVDS_MIN(analysis->words / 4, 1024)];
    double bias = 0;
    for (int i = 0; i < analysis->clock_count; i++) {
        detect_clock *clock = &analysis->clocks[i];
        detect_edges edges;
        detect_edges_read(analysis->input, clock->channel, from, DETECT_EDGES, &edges);
        double rise = edge_phase(analysis, &edges, true);
        if (i == 0)
            bias = rise + 2;
        clock->rise = rise - bias;
        clock->fall = edge_phase(analysis, &edges, false) - bias;
    }
}

/* Whether nearly all words are one word. One slot may waver, as that of an even duty does. */
static bool repeats_one_word(const detect_analysis *analysis, const detect_wire *wire)
{
    enum { POSITIONS = 509 };
    int ones[LVDS_SLOTS] = {0}, wavering = 0;
    for (int position = 0; position < POSITIONS; position++) {
        int word = (int)((int64_t)analysis->words * position / POSITIONS);
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            ones[slot] += (int)(detect_bits(analysis, wire, LVDS_SLOTS * word) >> slot & 1);
    }
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        wavering += LVDS_MIN(ones[slot], POSITIONS - ones[slot]) > POSITIONS / 50;
    return wavering <= 1 && !(wavering && wire->sharpness > SHARP);
}

/* A lane of a plain picture can look like a clock, so those in doubt were sampled as wires too.
 */
static void part_clocks_from_lanes(detect_analysis *analysis)
{
    bool named = analysis->clock_count &&
                 detect_name_says_clock(detect_name(analysis->input, analysis->clocks[0].channel));
    int kept = 0;
    for (int i = 0; i < analysis->clock_count; i++) {
        int w = detect_wire_of(analysis, analysis->clocks[i].channel);
        if (w >= 0 && !is_surely_clock(analysis, analysis->clocks[i].channel)) {
            if (named || !repeats_one_word(analysis, &analysis->wires[w]))
                continue;
            memmove(&analysis->wires[w], &analysis->wires[w + 1],
                    (size_t)(--analysis->wire_count - w) * sizeof *analysis->wires);
        }
        analysis->clocks[kept++] = analysis->clocks[i];
    }
    analysis->clock_count = kept;
}

static int sample_batch(detect_analysis *analysis, int batch, int clock, size_t max_words)
{
    const detect_input *input = analysis->input;
    detect_wire *wires = &analysis->wires[batch * LVDS_SAMPLER_LANES];
    lvds_recovered *recovered = &analysis->batches[batch];
    lvds_sampling sampling = {
        .clock = clock,
        .period = clock < 0 ? 0 : analysis->clocks[0].period,
        .lane_count =
            LVDS_MIN(analysis->wire_count - batch * LVDS_SAMPLER_LANES, LVDS_SAMPLER_LANES)};
    for (int i = 0; i < sampling.lane_count; i++)
        sampling.lanes[i].channel = wires[i].channel;
    int status = lvds_recover(input->signal, input->blocks, input->block_count, &sampling,
                              input->isa, max_words, recovered, input->error);
    if (status < 0)
        return status;
    int words = (int)recovered->word_count;
    analysis->words = batch == 0 ? words : LVDS_MIN(analysis->words, words);
    for (int i = 0; i < sampling.lane_count; i++) {
        wires[i].bits = recovered->bits[i];
        wires[i].delay = recovered->eyes[i].delay;
        wires[i].sharpness = eye_sharpness(&recovered->eyes[i]);
    }
    return 0;
}

int detect_wires_sample(detect_analysis *analysis, const detect_clock *reference, size_t max_words)
{
    int status = choose_channels(analysis, reference);
    /* A clock is followed even with no wires, to tell a link with no video. */
    int wires = LVDS_MAX(analysis->wire_count, reference != NULL);
    for (int batch = 0; status == 0 && batch * LVDS_SAMPLER_LANES < wires; batch++)
        status = sample_batch(analysis, batch, reference ? reference->channel : -1, max_words);
    if (status < 0 || analysis->words == 0)
        return status;
    analysis->period = analysis->batches[0].period;
    analysis->zeros = calloc((size_t)analysis->words + LVDS_PADDING, 1);
    if (!analysis->zeros)
        return lvds_fail_memory(analysis->input->error);
    analysis->sampled_words = analysis->words;
    analysis->times = analysis->batches[0].times;
    part_clocks_from_lanes(analysis);
    analysis->key_seen = detect_key_is_seen(analysis);
    detect_measure_activity(analysis);
    place_clocks(analysis);
    return 0;
}

void detect_wires_release(detect_analysis *analysis)
{
    for (int batch = 0; batch < DETECT_BATCHES; batch++)
        lvds_recovered_release(&analysis->batches[batch]);
    free(analysis->zeros);
    analysis->zeros = NULL;
}
