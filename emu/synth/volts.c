/* Each edge is a Gaussian step, followed by its reflection. The cable passes one share of that at
 * once and the rest through a low-pass filter with the time constant of a bit. */
#include "emu/synth/volts.h"

#include <math.h>
#include <stdlib.h>

#include "capture/filter/form_converter.h"
#include "lvds/link.h"
#include "lvds/util.h"

#define COMMON_MODE_V 1.2
#define RISE_SIGMAS 1.6832 /* from 20 % to 80 % of a Gaussian step */
#define STEP_SIGMAS 4.5    /* on either side of an edge; beyond that it has settled */
#define MAX_CHANNELS (2 * LVDS_MAX_WIRES)
#define NAME_SIZE 16

/* The edges of one pair that may still matter, in ticks. */
typedef struct pair {
    int channel; /* of the source */
    int64_t *times;
    size_t count, capacity;
    bool level; /* before the first of them */
} pair;

struct emu_volts {
    capture *source;
    capture_form_converter *converter; /* if the source gives bit planes */
    emu_volts_options options;
    double tick_s;
    double sigma, reach; /* ticks: of an edge, and from a sample to the edges that affect it */
    double slow_share;   /* of the signal, which goes through the low-pass filter */

    size_t pair_count;
    pair pairs[LVDS_MAX_WIRES];
    bool started, ended;
    double kept_from; /* the pairs hold every edge from this tick */
    int64_t read_to;  /* up to this one */

    struct filter {
        double input, output;
    } filters[MAX_CHANNELS];
    char names[MAX_CHANNELS][NAME_SIZE];
    const char *name_list[MAX_CHANNELS];
    capture_volts_record record;
};

static int keep_edges(emu_volts *self, const lvds_block *block, lvds_error *error)
{
    for (size_t i = 0; i < self->pair_count; i++) {
        pair *wire = &self->pairs[i];
        const lvds_track *track = &block->tracks[wire->channel];
        int status = lvds_reserve(&wire->times, &wire->capacity,
                                  wire->count + track->edge_count + 1, sizeof *wire->times, error);
        if (status < 0)
            return status;
        if (!self->started)
            wire->level = track->level;
        for (size_t e = 0; e < track->edge_count; e++)
            wire->times[wire->count++] = track->times[e];
    }
    self->started = true;
    self->read_to = block->end;
    return 0;
}

static int read_edges(emu_volts *self, lvds_error *error)
{
    lvds_block block, part;
    int status = capture_read(self->source, &block, error);
    self->ended = status == 0;
    if (status <= 0)
        return status;
    if (!self->converter)
        return keep_edges(self, &block, error);
    status = capture_form_converter_feed(self->converter, &block, error);
    while (status >= 0 && (status = capture_form_converter_next(self->converter, &part, error)) > 0)
        status = keep_edges(self, &part, error);
    return status;
}

static void drop_edges_before(pair *wire, double tick)
{
    size_t old = 0;
    while (old < wire->count && (double)wire->times[old] < tick)
        old++;
    if (old == 0)
        return;
    wire->level ^= old % 2 == 1;
    wire->count -= old;
    memmove(wire->times, wire->times + old, wire->count * sizeof *wire->times);
}

/* Makes the pairs hold the edges between two ticks. */
static int cover(emu_volts *self, double from, double to, lvds_error *error)
{
    int status = 0;
    if (!self->started || from < self->kept_from) {
        for (size_t i = 0; i < self->pair_count; i++)
            self->pairs[i].count = 0;
        if (self->converter)
            capture_form_converter_restart(self->converter);
        self->started = self->ended = false;
        status = capture_seek(self->source, (int64_t)from, error);
    }
    self->kept_from = from;
    while (status == 0 && !self->ended && (!self->started || (double)self->read_to < to))
        status = read_edges(self, error);
    for (size_t i = 0; i < self->pair_count; i++)
        drop_edges_before(&self->pairs[i], from);
    return status;
}

/* The driver's output, from -1 to 1. `*settled` counts the edges that are over; `tick` must not
 * fall from one call to the next. */
static double driven(const emu_volts *self, const pair *wire, double tick, size_t *settled)
{
    double span = STEP_SIGMAS * self->sigma;
    while (*settled < wire->count && (double)wire->times[*settled] < tick - span)
        ++*settled;
    double level = wire->level != (*settled % 2 == 1) ? 1 : -1, value = level;
    for (size_t e = *settled; e < wire->count && (double)wire->times[e] < tick + span; e++) {
        level = -level;
        value += level * erfc(((double)wire->times[e] - tick) / (self->sigma * sqrt(2)));
    }
    return value;
}

/* Of unit variance, and the same for a sample whenever it is asked for. */
static double gaussian(uint64_t seed, size_t channel, int64_t sample)
{
    uint64_t state = seed + channel;
    state = lvds_random(&state) ^ (uint64_t)sample * 0xd1342543de82ef95u;
    double radius = sqrt(-2 * log(1 - lvds_random_unit(&state)));
    return radius * cos(2 * LVDS_PI * lvds_random_unit(&state));
}

static int fill(void *context, size_t channel, int64_t first, size_t count, float *volts,
                lvds_error *error)
{
    emu_volts *self = context;
    const emu_volts_options *options = &self->options;
    double step = 1 / (options->rate_hz * self->tick_s), origin = options->start_s / self->tick_s;
    double start = origin + (double)first * step;
    int status =
        cover(self, start - self->reach, start + (double)count * step + self->reach, error);
    if (status < 0)
        return status;

    bool legs = options->probe == EMU_PROBE_LEGS, single = options->probe != EMU_PROBE_DIFFERENTIAL;
    const pair *wire = &self->pairs[legs ? channel / 2 : channel];
    double gain = options->swing_v * (single ? 0.5 : 1) * (legs && channel % 2 ? -1 : 1);
    double delay = options->reflection_delay_s / self->tick_s;
    /* The filter is exact for an input that runs straight from one sample to the next. */
    double lag = options->bit_s * options->rate_hz, decay = exp(-1 / lag), ramp = lag * (1 - decay);
    struct filter *slow = &self->filters[channel];
    size_t direct = 0, reflected = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t sample = first + (int64_t)i;
        double tick = origin + (double)sample * step, value = driven(self, wire, tick, &direct);
        if (options->reflection != 0)
            value = (value + options->reflection * driven(self, wire, tick - delay, &reflected)) /
                    (1 + options->reflection);
        slow->output =
            sample == 0 ? value
                        : decay * slow->output + (1 - ramp) * value + (ramp - decay) * slow->input;
        slow->input = value;
        value = gain * (value + self->slow_share * (slow->output - value));
        if (options->noise_v > 0)
            value += options->noise_v * gaussian(options->seed, channel, sample);
        volts[i] = (float)(single ? COMMON_MODE_V + value : value);
    }
    return 0;
}

/* At half the bit rate, the gain of 1 - share + share / (1 + j pi) is the one asked for. */
static double slow_share_for(double loss_db)
{
    double squared = pow(10, -loss_db / 10), pi2 = LVDS_PI * LVDS_PI;
    return 1 - sqrt((squared * (1 + pi2) - 1) / pi2);
}

static int choose_pairs(emu_volts *self, const char *names, lvds_error *error)
{
    const lvds_signal *signal = &self->source->info.signal;
    int picked[LVDS_MAX_WIRES];
    int count = names ? lvds_signal_find_list(signal, names, picked, LVDS_MAX_WIRES, error)
                      : (int)signal->channel_count;
    if (count < 0)
        return count;
    if (count > LVDS_MAX_WIRES)
        return lvds_fail(error, LVDS_ERR_USAGE, "at most %d pairs can be probed", LVDS_MAX_WIRES);
    bool legs = self->options.probe == EMU_PROBE_LEGS;
    self->pair_count = (size_t)count;
    self->record.channel_count = self->pair_count * (legs ? 2 : 1);
    for (int i = 0; i < count; i++)
        self->pairs[i].channel = names ? picked[i] : i;
    for (size_t c = 0; c < self->record.channel_count; c++) {
        const char *leg = c % 2 ? "_n" : "_p";
        lvds_append(self->names[c], NAME_SIZE, "%s%s",
                    signal->channels[self->pairs[legs ? c / 2 : c].channel].name, legs ? leg : "");
        self->name_list[c] = self->names[c];
    }
    return 0;
}

int emu_volts_open(emu_volts **opened, capture *source, const char *channels,
                   const emu_volts_options *options, lvds_error *error)
{
    emu_volts *self = *opened = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->source = source;
    self->options = *options;
    self->record = (capture_volts_record){.names = self->name_list,
                                          .rate_hz = options->rate_hz,
                                          .samples = options->samples,
                                          .fill = fill,
                                          .context = self};
    lvds_signal edges = source->info.signal;
    int status = choose_pairs(self, channels, error);
    if (status == 0 && edges.form == LVDS_PLANES)
        status =
            capture_form_converter_open(&self->converter, &source->info.signal, 0, &edges, error);
    if (status < 0) {
        emu_volts_close(opened);
        return status;
    }
    self->tick_s = edges.tick_s;
    self->sigma = options->rise_s / RISE_SIGMAS / self->tick_s;
    self->reach = STEP_SIGMAS * self->sigma + options->reflection_delay_s / self->tick_s + 1;
    self->slow_share = slow_share_for(options->loss_db);
    return 0;
}

const capture_volts_record *emu_volts_record(const emu_volts *self)
{
    return &self->record;
}

void emu_volts_close(emu_volts **volts)
{
    emu_volts *self = *volts;
    if (!self)
        return;
    for (size_t i = 0; i < self->pair_count; i++)
        free(self->pairs[i].times);
    capture_form_converter_close(&self->converter);
    free(self);
    *volts = NULL;
}
