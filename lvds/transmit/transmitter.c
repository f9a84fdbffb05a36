#include "lvds/transmit/transmitter.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/transmit/position.h"

#define PLANE_BLOCK_WORDS 8192
#define EDGE_BLOCK_WORDS 1024
#define MAX_BLOCK_SAMPLES (1 << 17)
/* Eight words fill a whole number of bytes. */
#define WORD_GROUP 8
/* Bit errors are drawn afresh for each run of this many bits. */
#define ERROR_RUN_BITS 8192
#define WORD_MASK 0x7f
/* Added to the seed, so that each kind of noise is independent of the jitter. */
enum { BURST_SEED = 1, RANDOM_PAIR_SEED };

struct lvds_transmitter {
    lvds_transmission sent;
    lvds_transmit_kernels kernels;
    lvds_serialiser *serialiser;
    lvds_waveform *waveform;
    int64_t block_ticks;
    uint8_t *memory;
    uint8_t *lanes[LVDS_MAX_LANES], *clock; /* the words of the cable being made */
    uint8_t *noise;                         /* and of a pair that carries random bits */
    uint8_t *bits[LVDS_MAX_WIRES];
};

lvds_transmission lvds_transmission_plain(const lvds_video *video)
{
    lvds_transmission plain = {.video = *video,
                               .waveform = {.form = LVDS_PLANES, .ticks_per_bit = 1},
                               .pair_count = video->map.lane_count + 1};
    for (int port = 0; port < LVDS_MAX_PORTS; port++) {
        plain.cables[port].port = port;
        for (int pair = 0; pair <= LVDS_MAX_LANES; pair++)
            plain.cables[port].pairs[pair].lane = pair == 0 ? LVDS_PAIR_CLOCK : pair - 1;
    }
    return plain;
}

bool lvds_transmission_has_stray_edges(const lvds_transmission *transmission)
{
    for (int port = 0; port < transmission->video.layout->port_count; port++) {
        const lvds_pair *pairs = transmission->cables[port].pairs;
        for (int pair = 0; pair < transmission->pair_count; pair++)
            if (pairs[pair].glitches || pairs[pair].jitter > 0)
                return true;
    }
    return false;
}

bool lvds_transmission_is_random(const lvds_transmission *transmission)
{
    return transmission->waveform.jitter > 0 || transmission->error_rate > 0 ||
           transmission->burst.length > 0 || lvds_transmission_has_stray_edges(transmission);
}

int64_t lvds_transmission_tick(const lvds_transmission *transmission, int64_t word)
{
    double bit = (double)(transmission->lead + word) * LVDS_SLOTS;
    return (int64_t)ceil(lvds_waveform_tick(&transmission->waveform, bit));
}

static int64_t choose_block_ticks(const lvds_waveform_options *waveform)
{
    double word_ticks = LVDS_SLOTS * waveform->ticks_per_bit;
    if (waveform->form == LVDS_EDGES)
        return (int64_t)(EDGE_BLOCK_WORDS * word_ticks);
    int64_t samples = (int64_t)fmin(PLANE_BLOCK_WORDS * word_ticks, MAX_BLOCK_SAMPLES);
    return samples / LVDS_GROUP_SAMPLES * LVDS_GROUP_SAMPLES;
}

static int allocate(lvds_transmitter *self, size_t channel_count, lvds_error *error)
{
    size_t bits = lvds_waveform_max_bits(self->waveform) + 2 * (LVDS_MAX_PAIR_DELAY + LVDS_SLOTS);
    size_t size = (bits / LVDS_SLOTS + 2 * WORD_GROUP + LVDS_PADDING + 63) / 64 * 64;
    self->memory = lvds_alloc_padded((2 + LVDS_MAX_LANES + channel_count) * size);
    if (!self->memory)
        return lvds_fail_memory(error);
    uint8_t *next = self->clock = self->memory;
    self->noise = next += size;
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        self->lanes[lane] = next += size;
    for (size_t channel = 0; channel < channel_count; channel++)
        self->bits[channel] = next += size;
    return 0;
}

int lvds_transmitter_open(lvds_transmitter **opened, const lvds_transmission *transmission,
                          lvds_pictures pictures, lvds_isa isa, lvds_error *error)
{
    lvds_transmitter *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->sent = *transmission;
    self->kernels = lvds_transmit_kernels_for(isa);
    self->block_ticks = choose_block_ticks(&transmission->waveform);
    size_t channel_count =
        (size_t)transmission->video.layout->port_count * (size_t)transmission->pair_count;
    int status =
        lvds_serialiser_open(&self->serialiser, &transmission->video, pictures, isa, error);
    if (status == 0)
        status = lvds_waveform_open(&self->waveform, &transmission->waveform, channel_count,
                                    self->block_ticks, isa, error);
    if (status == 0)
        status = allocate(self, channel_count, error);
    if (status < 0)
        lvds_transmitter_close(&self);
    *opened = self;
    return status;
}

void lvds_transmitter_close(lvds_transmitter **transmitter)
{
    lvds_transmitter *self = *transmitter;
    if (!self)
        return;
    lvds_serialiser_close(&self->serialiser);
    lvds_waveform_close(&self->waveform);
    free(self->memory);
    free(self);
    *transmitter = NULL;
}

int64_t lvds_transmitter_block_ticks(const lvds_transmitter *transmitter)
{
    return transmitter->block_ticks;
}

/* Bit times from tick 0 to the video's first bit on that pair. */
static double pair_delay(const lvds_transmission *sent, const lvds_cable *cable, int pair)
{
    int rotation = cable->pairs[pair].lane == LVDS_PAIR_CLOCK ? 0 : sent->video.map.rotation;
    return (double)sent->lead * LVDS_SLOTS + cable->delay + cable->pairs[pair].delay + rotation;
}

/* The whole groups of words that hold what every pair of the cable needs. */
static lvds_span words_needed(const lvds_transmission *sent, const lvds_cable *cable,
                              lvds_span bits)
{
    double least = INFINITY, most = -INFINITY;
    for (int pair = 0; pair < sent->pair_count; pair++) {
        least = fmin(least, pair_delay(sent, cable, pair));
        most = fmax(most, pair_delay(sent, cable, pair));
    }
    const int64_t group = WORD_GROUP * LVDS_SLOTS;
    return (lvds_span){lvds_divide_down(bits.first - (int64_t)ceil(most), group) * WORD_GROUP,
                       lvds_divide_down(bits.end - (int64_t)floor(least) + group - 1, group) *
                           WORD_GROUP};
}

/* The first run of `words` that lies within the recurrence; empty if there is none. */
static lvds_span next_occurrence(const lvds_recurrence *event, lvds_span words)
{
    if (event->length == 0)
        return (lvds_span){words.end, words.end};
    int64_t since_end = words.first - (event->first + event->length);
    int64_t past = since_end < 0 ? 0 : since_end / event->every + 1;
    int64_t start = event->first + past * event->every;
    return (lvds_span){LVDS_MAX(start, words.first), LVDS_MIN(start + event->length, words.end)};
}

static void make_clock(lvds_transmitter *self, lvds_span words)
{
    memset(self->clock, LVDS_CLOCK_WORD, (size_t)(words.end - words.first));
    lvds_span run = next_occurrence(&self->sent.stall, words);
    while (run.first < run.end) {
        memset(self->clock + (run.first - words.first), 0, (size_t)(run.end - run.first));
        run = next_occurrence(&self->sent.stall, (lvds_span){run.end, words.end});
    }
}

static void fill_random_words(uint8_t *first, lvds_span words, uint64_t seed)
{
    for (int64_t word = words.first; word < words.end; word++)
        first[word - words.first] = lvds_hash(seed, word) & WORD_MASK;
}

static void add_bursts(lvds_transmitter *self, int port, lvds_span words)
{
    const lvds_transmission *sent = &self->sent;
    lvds_span run = next_occurrence(&sent->burst, words);
    while (run.first < run.end) {
        for (int lane = 0; lane < sent->video.map.lane_count; lane++)
            fill_random_words(
                self->lanes[lane] + (run.first - words.first), run,
                lvds_hash(sent->waveform.seed + BURST_SEED, port * LVDS_MAX_LANES + lane));
        run = next_occurrence(&sent->burst, (lvds_span){run.end, words.end});
    }
}

/* The gaps between independent errors are geometric, so the cost goes with their number. */
static void flip_bits(uint8_t *bits, lvds_span span, double rate, uint64_t seed)
{
    double scale = 1 / log1p(-rate);
    int64_t run = lvds_divide_down(span.first, ERROR_RUN_BITS);
    for (; run * ERROR_RUN_BITS < span.end; run++) {
        uint64_t state = lvds_hash(seed, run);
        int64_t end = LVDS_MIN((run + 1) * ERROR_RUN_BITS, span.end);
        for (int64_t at = run * ERROR_RUN_BITS;; at++) {
            at += (int64_t)fmin(log1p(-lvds_random_unit(&state)) * scale, ERROR_RUN_BITS);
            if (at >= end)
                break;
            if (at >= span.first)
                bits[(at - span.first) / 8] ^= (uint8_t)(1 << (at - span.first) % 8);
        }
    }
}

static void make_bits(lvds_transmitter *self, size_t channel, lvds_pair pair, lvds_span words)
{
    const lvds_transmission *sent = &self->sent;
    size_t count = (size_t)(words.end - words.first);
    uint8_t *bits = self->bits[channel];
    if (pair.lane == LVDS_PAIR_DEAD || pair.lane >= sent->video.map.lane_count) {
        memset(bits, pair.inverted ? UINT8_MAX : 0, count / WORD_GROUP * LVDS_SLOTS);
        return;
    }
    if (pair.lane == LVDS_PAIR_RANDOM)
        fill_random_words(self->noise, words,
                          lvds_hash(sent->waveform.seed + RANDOM_PAIR_SEED, (int64_t)channel));
    const uint8_t *source = pair.lane == LVDS_PAIR_RANDOM  ? self->noise
                            : pair.lane == LVDS_PAIR_CLOCK ? self->clock
                                                           : self->lanes[pair.lane];
    self->kernels.pack(bits, source, pair.inverted ? WORD_MASK : 0, count);
    if (sent->error_rate > 0 && pair.lane != LVDS_PAIR_CLOCK)
        flip_bits(bits, (lvds_span){words.first * LVDS_SLOTS, words.end * LVDS_SLOTS},
                  sent->error_rate, lvds_hash(~sent->waveform.seed, (int64_t)channel));
}

void lvds_transmit(lvds_transmitter *transmitter, int64_t start, int64_t end, lvds_track *tracks)
{
    const lvds_transmission *sent = &transmitter->sent;
    lvds_span bits = lvds_waveform_begin(transmitter->waveform, start, end);
    size_t channel = 0;
    for (int port = 0; port < sent->video.layout->port_count; port++) {
        const lvds_cable *cable = &sent->cables[port];
        lvds_span words = words_needed(sent, cable, bits);
        lvds_serialise(transmitter->serialiser, cable->port, words.first,
                       (size_t)(words.end - words.first), transmitter->lanes);
        add_bursts(transmitter, port, words);
        make_clock(transmitter, words);
        for (int pair = 0; pair < sent->pair_count; pair++, channel++) {
            make_bits(transmitter, channel, cable->pairs[pair], words);
            lvds_stream stream = {.bits = transmitter->bits[channel],
                                  .first = words.first * LVDS_SLOTS,
                                  .delay = pair_delay(sent, cable, pair),
                                  .jitter = cable->pairs[pair].jitter,
                                  .glitches = cable->pairs[pair].glitches};
            tracks[channel] = lvds_waveform_track(transmitter->waveform, channel, &stream);
        }
    }
}
