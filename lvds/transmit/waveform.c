#include "lvds/transmit/waveform.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/kernels/transmit.h"
#include "lvds/transmit/position.h"

/* Bits taken on either side of a block, which covers jitter and rounding. */
#define MARGIN_BITS 3
/* Beyond this the sampling kernel's steps of phase would show, and edges are few anyway. */
#define MAX_SAMPLED_RATIO 16
/* Sampling draws its jitter from a pool, in runs that each start at a hashed place. */
#define JITTER_POOL 32768
#define JITTER_RUN 1024

typedef enum method {
    COPY_BITS,   /* packed lanes */
    SAMPLE_BITS, /* planes at the usual ratios, by the kernel */
    FILL_EDGES,  /* any other planes, by way of their edges */
    LIST_EDGES
} method;

struct lvds_waveform {
    lvds_waveform_options options;
    lvds_transmit_kernels kernels;
    method method;
    size_t max_bits, max_edges, plane_size;
    uint8_t *planes;  /* one for each channel */
    int64_t *times;   /* `max_edges` for each channel, or for one at a time when filling planes */
    uint32_t *phases; /* of each group of samples, from `bits.first` */
    uint8_t *cell_edges;
    uint8_t jitter_pool[JITTER_POOL + JITTER_RUN];
    int64_t start, end;
    lvds_span bits;
};

/* Bit times by which spreading has delayed the clock: the integral of a triangle wave. */
static double spread_delay(const lvds_waveform_options *options, double bit)
{
    if (options->spread == 0)
        return 0;
    double cycles = bit / options->spread_bits;
    double x = cycles - floor(cycles);
    return options->spread * options->spread_bits * (1 - 2 * x) * (x < 0.5 ? x : 1 - x);
}

double lvds_waveform_tick(const lvds_waveform_options *options, double bit)
{
    return (bit + spread_delay(options, bit)) * options->ticks_per_bit - 0.5;
}

/* The reverse. Each round shrinks the error by the depth of the spread. */
static double bit_at(const lvds_waveform_options *options, int64_t tick)
{
    double steady = ((double)tick + 0.5) / options->ticks_per_bit, bit = steady;
    for (int round = 0; round < 16 && options->spread != 0; round++) {
        double guess = bit;
        bit = steady - spread_delay(options, guess);
        if (fabs(bit - guess) < 1e-3)
            break;
    }
    return bit;
}

static method choose_method(const lvds_waveform_options *options)
{
    double ratio = options->ticks_per_bit;
    if (options->form == LVDS_EDGES)
        return LIST_EDGES;
    if (ratio == 1 && options->jitter == 0 && options->spread == 0)
        return COPY_BITS;
    double group_bits = LVDS_GROUP_SAMPLES / (ratio * (1 - options->spread));
    return group_bits < LVDS_GROUP_BITS - 0.1 && ratio <= MAX_SAMPLED_RATIO ? SAMPLE_BITS
                                                                            : FILL_EDGES;
}

static void fill_jitter_pool(lvds_waveform *self)
{
    uint64_t state = self->options.seed;
    double peak = self->options.jitter * LVDS_PHASE_STEPS;
    for (size_t i = 0; i < sizeof self->jitter_pool; i++) {
        long offset = lrint((2 * lvds_random_unit(&state) - 1) * peak);
        self->jitter_pool[i] = (uint8_t)LVDS_MIN(LVDS_PHASE_STEPS / 2 + offset, UINT8_MAX);
    }
}

static bool allocate(lvds_waveform *self, size_t channel_count, size_t groups)
{
    size_t lists = self->method == LIST_EDGES ? channel_count : 1;
    self->plane_size = self->method == LIST_EDGES ? 0 : (groups + 7) / 8 * 64 + LVDS_PADDING;
    self->planes = lvds_alloc_padded(channel_count * self->plane_size);
    self->times = lvds_alloc_padded(lists * self->max_edges * sizeof *self->times);
    if (!self->planes || !self->times)
        return false;
    if (self->method != SAMPLE_BITS)
        return true;
    self->phases = lvds_alloc_padded((groups + 1) * sizeof *self->phases);
    self->cell_edges = lvds_alloc_padded(self->max_bits);
    if (!self->phases || !self->cell_edges)
        return false;
    memset(self->cell_edges, LVDS_PHASE_STEPS / 2, self->max_bits + LVDS_PADDING);
    if (self->options.jitter > 0)
        fill_jitter_pool(self);
    return true;
}

int lvds_waveform_open(lvds_waveform **opened, const lvds_waveform_options *options,
                       size_t channel_count, int64_t block_ticks, lvds_isa isa, lvds_error *error)
{
    lvds_waveform *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->options = *options;
    self->kernels = lvds_transmit_kernels_for(isa);
    self->method = choose_method(options);
    double shortest_bit = options->ticks_per_bit * (1 - options->spread);
    self->max_bits = (size_t)((double)block_ticks / shortest_bit) + 2 * MARGIN_BITS + 4;
    self->max_edges = self->max_bits + 2 * (self->max_bits / LVDS_GLITCH_EVERY_BITS + 2);
    if (!allocate(self, channel_count, (size_t)block_ticks / LVDS_GROUP_SAMPLES + 1)) {
        lvds_waveform_close(&self);
        return lvds_fail_memory(error);
    }
    *opened = self;
    return 0;
}

void lvds_waveform_close(lvds_waveform **waveform)
{
    lvds_waveform *self = *waveform;
    if (!self)
        return;
    free(self->planes);
    free(self->times);
    free(self->phases);
    free(self->cell_edges);
    free(self);
    *waveform = NULL;
}

size_t lvds_waveform_max_bits(const lvds_waveform *waveform)
{
    return waveform->max_bits;
}

static size_t group_count(int64_t start, int64_t end)
{
    return (size_t)(end - start + LVDS_GROUP_SAMPLES - 1) / LVDS_GROUP_SAMPLES;
}

lvds_span lvds_waveform_begin(lvds_waveform *waveform, int64_t start, int64_t end)
{
    const lvds_waveform_options *options = &waveform->options;
    waveform->start = start;
    waveform->end = end;
    waveform->bits.first = (int64_t)floor(bit_at(options, start)) - MARGIN_BITS;
    waveform->bits.end = (int64_t)ceil(bit_at(options, end)) + MARGIN_BITS;
    for (size_t g = 0; waveform->method == SAMPLE_BITS && g <= group_count(start, end); g++) {
        double bit = bit_at(options, start + (int64_t)g * LVDS_GROUP_SAMPLES);
        /* The extra half step makes up for the kernel's rounding down within a group. */
        waveform->phases[g] =
            (uint32_t)((bit - (double)waveform->bits.first) * LVDS_PHASE_STEPS + 0.99);
    }
    return waveform->bits;
}

static uint64_t load_bits(const lvds_stream *stream, int64_t position)
{
    return lvds_bits_peek(stream->bits, (size_t)(position - stream->first));
}

static const uint8_t *copy_bits(const lvds_waveform *self, const lvds_stream *stream,
                                uint8_t *plane)
{
    size_t at = (size_t)(self->start + (int64_t)floor(0.5 - stream->delay) - stream->first);
    const uint8_t *from = stream->bits + at / 8;
    size_t shift = at % 8, size = 8 * group_count(self->start, self->end);
    if (shift == 0)
        return from;
    for (size_t i = 0; i < size; i += 8)
        lvds_store64(plane + i, lvds_load64(from + i) >> shift | lvds_load64(from + i + 1)
                                                                     << (8 - shift));
    return plane;
}

/* Places the edges of the cells from `first` on. */
static void jitter_cells(lvds_waveform *self, uint64_t seed, int64_t first)
{
    int64_t end = first + (int64_t)self->max_bits;
    for (int64_t cell = first; cell < end;) {
        int64_t run = lvds_divide_down(cell, JITTER_RUN);
        int64_t count = LVDS_MIN((run + 1) * JITTER_RUN, end) - cell;
        const uint8_t *pool = self->jitter_pool + lvds_hash(seed, run) % JITTER_POOL;
        memcpy(self->cell_edges + (cell - first), pool + (cell - run * JITTER_RUN), (size_t)count);
        cell += count;
    }
}

static void sample_bits(lvds_waveform *self, const lvds_stream *stream, uint64_t seed,
                        uint8_t *plane)
{
    double first_cell = (double)(self->bits.first - stream->first) - stream->delay - 0.5;
    int64_t offset = lrint(first_cell * LVDS_PHASE_STEPS);
    /* Whole bytes are skipped here, so that only this block's cells need edges. */
    int64_t skipped = (offset + self->phases[0]) / LVDS_PHASE_STEPS / 8;
    if (self->options.jitter > 0)
        jitter_cells(self, seed, stream->first + 8 * skipped);
    self->kernels.sample(plane, stream->bits + skipped, self->cell_edges, self->phases,
                         (uint32_t)(offset - 8 * skipped * LVDS_PHASE_STEPS),
                         group_count(self->start, self->end));
}

/* The first tick that sees the stream's bit `position`. */
static int64_t edge_tick(const lvds_waveform_options *options, const lvds_stream *stream,
                         uint64_t seed, int64_t position)
{
    double bit = (double)position + stream->delay;
    double jitter = fmax(stream->jitter, options->jitter);
    if (jitter > 0)
        bit += jitter * 0x1p-63 * (double)(int64_t)lvds_hash(seed, position);
    return llrint(lvds_waveform_tick(options, bit) + 0.5);
}

/* Inverts the track from position `bit` on. `times` are its own. */
static void invert_from(const lvds_waveform *self, double bit, lvds_track *track, int64_t *times)
{
    int64_t tick = llrint(lvds_waveform_tick(&self->options, bit) + 0.5);
    track->level ^= tick < self->start;
    if (tick < self->start || tick >= self->end)
        return;
    size_t at = 0;
    for (size_t high = track->edge_count; at < high;) {
        size_t middle = (at + high) / 2;
        if (times[middle] < tick)
            at = middle + 1;
        else
            high = middle;
    }
    if (at < track->edge_count && times[at] == tick) {
        memmove(times + at, times + at + 1, (--track->edge_count - at) * sizeof *times);
    } else {
        memmove(times + at + 1, times + at, (track->edge_count++ - at) * sizeof *times);
        times[at] = tick;
    }
}

static void add_glitches(const lvds_waveform *self, uint64_t seed, lvds_track *track,
                         int64_t *times)
{
    int64_t run = lvds_divide_down(self->bits.first, LVDS_GLITCH_EVERY_BITS);
    for (; run * LVDS_GLITCH_EVERY_BITS < self->bits.end; run++) {
        uint64_t state = lvds_hash(~seed, run);
        double bit = ((double)run + lvds_random_unit(&state)) * LVDS_GLITCH_EVERY_BITS;
        invert_from(self, bit, track, times);
        invert_from(self, bit + LVDS_GLITCH_BITS, track, times);
    }
}

static lvds_track list_edges(const lvds_waveform *self, const lvds_stream *stream, uint64_t seed,
                             int64_t *times)
{
    enum { STRIDE = 56 };
    int64_t first = self->bits.first - (int64_t)floor(stream->delay);
    int64_t last = self->bits.end - (int64_t)ceil(stream->delay) - 1;
    lvds_track track = {.times = times, .level = load_bits(stream, first) & 1};
    for (int64_t at = first; at < last; at += STRIDE) {
        uint64_t bits = load_bits(stream, at);
        uint64_t changes = (bits ^ bits >> 1) & (((uint64_t)1 << LVDS_MIN(last - at, STRIDE)) - 1);
        for (; changes; changes &= changes - 1) {
            int64_t tick =
                edge_tick(&self->options, stream, seed, at + __builtin_ctzll(changes) + 1);
            if (tick < self->start)
                track.level = !track.level;
            else if (track.edge_count && tick <= times[track.edge_count - 1])
                track.edge_count--; /* a pulse that falls between two ticks is not seen */
            else if (tick < self->end)
                times[track.edge_count++] = tick;
        }
    }
    if (stream->glitches)
        add_glitches(self, seed, &track, times);
    return track;
}

void lvds_waveform_fill(uint8_t *plane, const lvds_track *edges, int64_t start, int64_t end)
{
    size_t size = 8 * group_count(start, end);
    memset(plane, 0, size);
    for (size_t i = 0; i < edges->edge_count; i++) {
        size_t at = (size_t)(edges->times[i] - start);
        plane[at / 8] ^= (uint8_t)(1 << at % 8);
    }
    /* Each sample is the parity of the edges up to it. */
    uint64_t level = edges->level;
    for (size_t i = 0; i < size; i += 8) {
        uint64_t samples = lvds_load64(plane + i);
        for (int reach = 1; samples && reach < 64; reach *= 2)
            samples ^= samples << reach;
        samples ^= 0 - level;
        lvds_store64(plane + i, samples);
        level = samples >> 63;
    }
}

lvds_track lvds_waveform_track(lvds_waveform *waveform, size_t channel, const lvds_stream *stream)
{
    uint64_t seed = lvds_hash(waveform->options.seed, (int64_t)channel);
    uint8_t *plane = waveform->planes + channel * waveform->plane_size;
    bool stray_edges = stream->jitter > 0 || stream->glitches;
    switch (stray_edges && waveform->method != LIST_EDGES ? FILL_EDGES : waveform->method) {
    case LIST_EDGES:
        return list_edges(waveform, stream, seed, waveform->times + channel * waveform->max_edges);
    case COPY_BITS:
        return (lvds_track){.bits = copy_bits(waveform, stream, plane)};
    case SAMPLE_BITS:
        sample_bits(waveform, stream, seed, plane);
        break;
    case FILL_EDGES: {
        lvds_track edges = list_edges(waveform, stream, seed, waveform->times);
        lvds_waveform_fill(plane, &edges, waveform->start, waveform->end);
        break;
    }
    }
    return (lvds_track){.bits = plane};
}
