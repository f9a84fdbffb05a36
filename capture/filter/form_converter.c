#include "capture/filter/form_converter.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

/* A part has about this many samples over all its channels, which bounds its memory. */
enum { PART_BITS = 1 << 20 };

/* Sampling that nobody chose a rate for is refused when finer than any analyser, or when it turns
 * a few edges into gigabytes. */
#define FINEST_UNASKED_S 49e-12
#define FREE_SAMPLES 0x1p31
#define SAMPLES_PER_EDGE 1024.0
#define FARTHEST_SAMPLE 0x1p61

typedef struct lane {
    bool level;       /* at the end of the last part */
    size_t next_edge; /* of the block being sampled */
} lane;

struct capture_form_converter {
    bool to_edges;
    size_t channel_count;
    size_t part_words; /* of 64 samples */
    lane *lanes;
    lvds_track *tracks;
    lvds_block block;
    int64_t first, next, end; /* samples of the block */
    bool started;

    int64_t *times;
    size_t time_capacity;

    uint64_t *planes;
    double samples_per_tick;
    bool rate_given;
    int64_t origin_tick, origin_sample;
    double spare_samples; /* that may yet be made without a rate having been given */
};

static int choose_sampling(capture_form_converter *self, const lvds_signal *signal, double rate_hz,
                           lvds_signal *result, lvds_error *error)
{
    double period = rate_hz > 0 ? 1 / rate_hz : signal->resolution_s;
    self->rate_given = rate_hz > 0;
    self->spare_samples = FREE_SAMPLES;
    self->samples_per_tick = 1;
    if (signal->tick_s <= 0 || signal->clocked) {
        if (self->rate_given)
            result->tick_s = result->resolution_s = period;
        return 0;
    }
    if (!self->rate_given && period < FINEST_UNASKED_S)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "this format holds samples, but the capture holds timed edges with no "
                         "usable sample rate; choose one with --rate, such as --rate 2G (four "
                         "samples a bit is plenty)");
    result->tick_s = result->resolution_s = period;
    self->samples_per_tick = signal->tick_s / period;
    return 0;
}

int capture_form_converter_open(capture_form_converter **opened, const lvds_signal *signal,
                                double rate_hz, lvds_signal *result, lvds_error *error)
{
    capture_form_converter *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    size_t count = LVDS_MAX(signal->channel_count, 1);
    self->to_edges = signal->form == LVDS_PLANES;
    self->channel_count = signal->channel_count;
    self->part_words = LVDS_MAX(PART_BITS / 64 / count, 1);
    self->lanes = calloc(count, sizeof *self->lanes);
    self->tracks = calloc(count, sizeof *self->tracks);
    if (!self->to_edges)
        self->planes = lvds_alloc_padded(count * self->part_words * sizeof *self->planes);
    *result = *signal;
    result->form = self->to_edges ? LVDS_EDGES : LVDS_PLANES;
    int status = 0;
    if (!self->lanes || !self->tracks || (!self->to_edges && !self->planes))
        status = lvds_fail_memory(error);
    else if (!self->to_edges)
        status = choose_sampling(self, signal, rate_hz, result, error);
    if (status < 0)
        capture_form_converter_close(&self);
    *opened = self;
    return status;
}

/* The sample whose start is nearest, so that times which were rounded from samples go back to them.
 * Counting from the first tick keeps a late start from costing precision. */
static int64_t sample_at(const capture_form_converter *self, int64_t tick)
{
    double ticks = (double)((uint64_t)tick - (uint64_t)self->origin_tick);
    return self->origin_sample + (int64_t)(ticks * self->samples_per_tick + 0.5);
}

static int plan_sampling(capture_form_converter *self, const lvds_block *block, lvds_error *error)
{
    if (fmax(fabs((double)block->start), fabs((double)block->end)) * self->samples_per_tick >
        FARTHEST_SAMPLE)
        return lvds_fail(error, LVDS_ERR_LIMIT, "too many samples to count; give a lower --rate");
    if (!self->started) {
        self->origin_tick = block->start;
        self->origin_sample = llround((double)block->start * self->samples_per_tick);
    }
    self->first = sample_at(self, block->start);
    self->end = sample_at(self, block->end);
    for (size_t c = 0; c < self->channel_count; c++) {
        self->lanes[c] = (lane){.level = block->tracks[c].level};
        self->spare_samples += SAMPLES_PER_EDGE * (double)block->tracks[c].edge_count;
    }
    self->spare_samples -= (double)(self->end - self->first);
    if (!self->rate_given && self->spare_samples < 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "sampling this capture at its own resolution would turn a few edges into "
                         "billions of samples; choose a rate with --rate, or write .vcd");
    return 0;
}

int capture_form_converter_feed(capture_form_converter *self, const lvds_block *block,
                                lvds_error *error)
{
    /* A gap before a block that was too short to hold a sample passes to this one. */
    bool after_gap = block->after_gap || self->block.after_gap;
    self->block = *block;
    self->block.after_gap = after_gap;
    self->first = block->start;
    self->end = block->end;
    int status = self->to_edges ? 0 : plan_sampling(self, block, error);
    self->next = self->first;
    self->started |= !self->to_edges;
    return status;
}

static int find_edges(capture_form_converter *self, const lvds_block *part, lvds_error *error)
{
    size_t count = (size_t)(part->end - part->start);
    size_t stride = self->part_words * 64;
    int status = lvds_reserve(&self->times, &self->time_capacity, self->channel_count * stride,
                              sizeof *self->times, error);
    for (size_t c = 0; status == 0 && c < self->channel_count; c++) {
        const uint8_t *bits = self->block.tracks[c].bits;
        self->tracks[c] = (lvds_track){0};
        if (!bits)
            continue;
        bits += (part->start - self->first) / 8;
        bool level = self->started && !part->after_gap ? self->lanes[c].level : bits[0] & 1;
        int64_t *times = self->times + c * stride;
        size_t edges = 0;
        uint64_t before = level;
        for (size_t i = 0; i < count; i += 64) {
            uint64_t word = lvds_load64(bits + i / 8);
            uint64_t flips = word ^ (word << 1 | before);
            before = word >> 63;
            if (count - i < 64)
                flips &= ((uint64_t)1 << (count - i)) - 1;
            for (; flips; flips &= flips - 1)
                times[edges++] = part->start + (int64_t)i + __builtin_ctzll(flips);
        }
        self->tracks[c] = (lvds_track){.times = times, .edge_count = edges, .level = level};
        self->lanes[c].level = level ^ (edges & 1);
    }
    return status;
}

/* Marks the samples at which the level flips, then takes the running XOR of the marks. */
static void sample_channel(capture_form_converter *self, size_t channel, const lvds_block *part)
{
    const lvds_track *track = &self->block.tracks[channel];
    lane *state = &self->lanes[channel];
    uint64_t *plane = self->planes + channel * self->part_words;
    size_t words = ((size_t)(part->end - part->start) + 63) / 64;
    memset(plane, 0, words * sizeof *plane);
    for (; state->next_edge < track->edge_count; state->next_edge++) {
        int64_t sample = sample_at(self, track->times[state->next_edge]);
        if (sample >= part->end)
            break;
        size_t at = (size_t)(sample - part->start);
        plane[at / 64] ^= (uint64_t)1 << at % 64;
    }
    for (size_t i = 0; i < words; i++) {
        uint64_t word = plane[i];
        for (int shift = 1; shift < 64; shift *= 2)
            word ^= word << shift;
        plane[i] = state->level ? ~word : word;
        state->level = plane[i] >> 63;
    }
    self->tracks[channel].bits = (const uint8_t *)plane;
}

int capture_form_converter_next(capture_form_converter *self, lvds_block *part, lvds_error *error)
{
    if (self->next >= self->end)
        return 0;
    int64_t length = LVDS_MIN(self->end - self->next, (int64_t)self->part_words * 64);
    *part = (lvds_block){self->next, self->next + length, self->block.after_gap, self->tracks};
    int status = self->to_edges ? find_edges(self, part, error) : 0;
    for (size_t c = 0; !self->to_edges && c < self->channel_count; c++)
        sample_channel(self, c, part);
    self->next = part->end;
    self->block.after_gap = false;
    self->started = true;
    return status < 0 ? status : 1;
}

void capture_form_converter_restart(capture_form_converter *self)
{
    self->next = self->end;
    self->started = self->block.after_gap = false;
}

void capture_form_converter_close(capture_form_converter **self)
{
    if (!*self)
        return;
    free((*self)->lanes);
    free((*self)->tracks);
    free((*self)->times);
    free((*self)->planes);
    free(*self);
    *self = NULL;
}
