#include "capture/analog/threshold.h"

#include <assert.h>
#include <stdlib.h>

#include "capture/analog/comparator.h"
#include "capture/analog/wires.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
#define BLOCK CAPTURE_THRESHOLD_BLOCK

static_assert(BLOCK == CAPTURE_WINDOWS * CAPTURE_WINDOW, "");

/* Samples, for hysteresis to confirm a crossing. So no more than MOST_HELD are held back. */
enum { LONGEST_WAIT = 1024, MOST_HELD = LONGEST_WAIT + 2 };

/* A channel's samples since the start of the last block of edges. They are put together only for a
 * caller who asks for them. */
typedef struct recent {
    float earlier[MOST_HELD], last[MOST_HELD]; /* those that ended the call before, and this one */
    capture_threshold_input given;             /* by the caller, in this call */
    float *joined;
} recent;

typedef struct output {
    lvds_volts seen;
    capture_comparator comparator;
    int delay;           /* ticks */
    capture_coded coded; /* its `room` also takes a block whose missing samples are replaced */
    bool has_missed;
    recent recent;
} output;

struct capture_threshold {
    capture_wires wires;
    output *channels;
    lvds_track *tracks;
    capture_threshold_input
        inputs[CAPTURE_THRESHOLD_MAX_CHANNELS]; /* for a caller who has only volts */
    bool anew;     /* the next samples do not follow on from the last */
    int64_t tick;  /* of the next sample */
    int64_t start; /* of the next block */
    int64_t last_start;
    size_t earlier_count, given_count, last_count; /* of each channel's `recent` */
};

int capture_threshold_open(capture_threshold **opened, size_t channel_count, lvds_isa isa,
                           lvds_error *error)
{
    if (channel_count > CAPTURE_THRESHOLD_MAX_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%zu analog channels; the limit is %d",
                         channel_count, CAPTURE_THRESHOLD_MAX_CHANNELS);
    capture_threshold *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->channels = calloc(channel_count + 1, sizeof *self->channels);
    self->tracks = calloc(channel_count + 1, sizeof *self->tracks);
    bool allocated = self->channels && self->tracks &&
                     capture_wires_init(&self->wires, channel_count, isa, error) == 0;
    for (size_t c = 0; allocated && c < channel_count; c++) {
        output *each = &self->channels[c];
        each->seen = (lvds_volts){0, 0, -1, NAN, NAN, NAN, NAN, NAN, .min = NAN, .max = NAN};
        each->recent.joined = malloc((MOST_HELD + BLOCK) * sizeof(float));
        each->coded = (capture_coded){&self->wires.kernels, .room = malloc(BLOCK * sizeof(float))};
        allocated = each->recent.joined && each->coded.room;
    }
    if (!allocated) {
        capture_threshold_close(&self);
        return lvds_fail_memory(error);
    }
    *opened = self;
    return 0;
}

void capture_threshold_take_as_logic(capture_threshold *self, size_t channel)
{
    capture_wire *wire = &self->wires.list[channel];
    wire->is_logic = true;
    wire->own.swing = (capture_swing){.activity = CAPTURE_STEPS, .high = 1, .reach.high = 1};
}

void capture_threshold_delay(capture_threshold *self, size_t channel, int ticks)
{
    self->channels[channel].delay = ticks;
}

const lvds_volts *capture_threshold_volts(const capture_threshold *self, size_t channel)
{
    return &self->channels[channel].seen;
}

static void copy_volts(const capture_threshold *self, const capture_threshold_input *input,
                       size_t first, size_t count, float *volts)
{
    if (count && input->volts)
        memcpy(volts, input->volts + first, count * sizeof *volts);
    else if (count)
        self->wires.kernels.to_volts(lvds_codes_after(input->codes, first), count, volts);
}

static void remember(capture_threshold *self, const capture_threshold_input *inputs, size_t count)
{
    size_t earlier = self->last_count, fresh = LVDS_MIN(count, MOST_HELD);
    size_t kept = LVDS_MIN(earlier, MOST_HELD - fresh);
    for (size_t c = 0; c < self->wires.count; c++) {
        recent *samples = &self->channels[c].recent;
        memcpy(samples->earlier, samples->last, earlier * sizeof(float));
        memcpy(samples->last, samples->earlier + earlier - kept, kept * sizeof(float));
        samples->given = inputs[c];
        copy_volts(self, &inputs[c], count - fresh, fresh, samples->last + kept);
    }
    self->earlier_count = earlier;
    self->given_count = count;
    self->last_count = kept + fresh;
}

lvds_voltages capture_threshold_voltages(capture_threshold *self, size_t channel)
{
    const recent *samples = &self->channels[channel].recent;
    memcpy(samples->joined, samples->earlier, self->earlier_count * sizeof(float));
    copy_volts(self, &samples->given, 0, self->given_count, samples->joined + self->earlier_count);
    size_t count = self->earlier_count + self->given_count;
    for (size_t i = 0; self->channels[channel].has_missed && i < count; i++)
        samples->joined[i] = lvds_is_voltage(samples->joined[i]) ? samples->joined[i] : NAN;
    int64_t first = self->tick + self->channels[channel].delay - (int64_t)count * TICKS;
    lvds_voltages all = {count, samples->joined, NULL, (double)first, TICKS};
    lvds_voltages_crop(&all, self->last_start, self->start);
    return all;
}

/* Makes the channel's envelope. False if all its samples are missing. */
static bool look_at(capture_threshold *self, size_t c, const capture_threshold_input *input,
                    size_t count)
{
    output *each = &self->channels[c];
    capture_analog *own = &self->wires.list[c].own;
    const lvds_slice_kernels *kernels = &self->wires.kernels;
    float *room = each->coded.room;
    each->coded.codes = input->codes;
    each->coded.converted = false;
    if (!input->volts && capture_envelope_of_codes(&own->block, &each->coded, count))
        return true;
    if (!input->volts)
        kernels->to_volts(input->codes, count, room);
    const float *volts = input->volts ? input->volts : room;
    if (capture_envelope_of(&own->block, kernels, volts, count))
        return true;
    each->has_missed = true;
    float held = (float)(each->comparator.slicer.level ? own->swing.high : own->swing.low);
    bool any = capture_fill_missing(volts, count, held, room);
    capture_envelope_of(&own->block, kernels, room, count);
    return any;
}

static void note_extremes(lvds_volts *seen, const capture_envelope *block)
{
    seen->min = fmin(seen->min, block->least);
    seen->max = fmax(seen->max, block->most);
}

static void note_levels(capture_threshold *self, size_t c)
{
    const capture_wire *wire = &self->wires.list[c];
    output *each = &self->channels[c];
    lvds_volts *seen = &each->seen;
    seen->low = wire->own.swing.low;
    seen->high = wire->own.swing.high;
    seen->threshold = capture_swing_threshold(&wire->own.swing);
    if (seen->partner != wire->partner) {
        seen->partner = wire->partner;
        seen->swing_min = seen->swing_max = seen->common_min = seen->common_max = NAN;
        each->comparator.primed = false;
    }
    if (wire->own.swing.activity == CAPTURE_STILL) {
        each->comparator.primed = false;
        each->comparator.slicer.level = wire->resting_level;
    }
}

static void find_edges(capture_threshold *self, size_t c, const capture_analog *signal)
{
    output *each = &self->channels[c];
    int partner = each->seen.partner;
    output *other = partner < 0 ? each : &self->channels[partner];
    int64_t first_tick = self->tick + (each->delay + other->delay) / 2;
    size_t held = each->comparator.count;
    capture_comparator_run(&each->comparator, &self->wires.kernels, &signal->swing,
                           &signal->baseline, &signal->block, first_tick, self->start);
    if (partner < 0)
        return;
    capture_comparator_mirror(&other->comparator, &each->comparator, held, self->start);
    capture_legs legs = capture_wires_legs(&self->wires, c);
    capture_pair_measure(&legs, &signal->baseline, each->comparator.ticks, each->comparator.count,
                         first_tick, &each->seen);
    other->seen.swing_min = each->seen.swing_min;
    other->seen.swing_max = each->seen.swing_max;
    other->seen.common_min = each->seen.common_min;
    other->seen.common_max = each->seen.common_max;
}

static int take(capture_threshold *self, const capture_threshold_input *inputs, size_t count,
                lvds_error *error)
{
    int status = 0;
    for (size_t c = 0; status == 0 && c < self->wires.count; c++) {
        status = capture_comparator_prepare(&self->channels[c].comparator, count, error);
        if (count && look_at(self, c, &inputs[c], count))
            note_extremes(&self->channels[c].seen, &self->wires.list[c].own.block);
    }
    if (status == 0 && count)
        status = capture_wires_learn(&self->wires, self->anew, error);
    if (status < 0)
        return status;
    remember(self, inputs, count);
    for (size_t c = 0; count && c < self->wires.count; c++)
        note_levels(self, c);
    for (size_t c = 0; count && c < self->wires.count; c++) {
        const capture_analog *signal = capture_wires_signal(&self->wires, c);
        if (signal)
            find_edges(self, c, signal);
    }
    self->anew &= count == 0;
    self->tick += (int64_t)count * TICKS;
    return 0;
}

static void publish_rise(capture_threshold *self, size_t c, double ticks_per_sample)
{
    output *each = &self->channels[c];
    double slowest = (double)each->comparator.slowest_rise;
    bool known = slowest > 0 && !self->wires.list[c].own.swing.outgrown;
    each->seen.rise_ticks = known ? slowest * ticks_per_sample / TICKS : NAN;
}

/* Where every edge before is known: a crossing not yet confirmed holds the block back. */
static int64_t settled_end(const capture_threshold *self)
{
    int64_t last = self->tick - TICKS, end = last;
    for (size_t c = 0; c < self->wires.count; c++) {
        const capture_comparator *comparator = &self->channels[c].comparator;
        const lvds_slicer *slicer = &comparator->slicer;
        if (comparator->primed && slicer->above != slicer->level &&
            slicer->crossing > last - (int64_t)LONGEST_WAIT * TICKS)
            end = LVDS_MIN(end, slicer->crossing);
    }
    return end;
}

int capture_threshold_edges_of(capture_threshold *self, const capture_threshold_input *inputs,
                               size_t count, lvds_block *block, lvds_error *error)
{
    int status = take(self, inputs, count, error);
    if (status < 0)
        return status;
    int64_t end = count ? settled_end(self) : self->tick;
    if (end <= self->start)
        return 0;
    for (size_t c = 0; c < self->wires.count; c++) {
        capture_comparator *found = &self->channels[c].comparator;
        publish_rise(self, c, TICKS);
        found->given = found->count;
        while (found->given && found->ticks[found->given - 1] >= end)
            found->given--;
        self->tracks[c] = (lvds_track){.times = found->ticks,
                                       .edge_count = found->given,
                                       .level = capture_comparator_first_level(found)};
    }
    *block = (lvds_block){.start = self->start, .end = end, .tracks = self->tracks};
    self->last_start = self->start;
    self->start = end;
    return 1;
}

static const capture_threshold_input *as_inputs(capture_threshold *self, const float *const *volts,
                                                size_t count)
{
    for (size_t c = 0; count && c < self->wires.count; c++)
        self->inputs[c].volts = volts[c];
    return self->inputs;
}

int capture_threshold_edges(capture_threshold *self, const float *const *volts, size_t count,
                            lvds_block *block, lvds_error *error)
{
    return capture_threshold_edges_of(self, as_inputs(self, volts, count), count, block, error);
}

int capture_threshold_planes(capture_threshold *self, const float *const *volts, size_t count,
                             uint8_t *const *planes, lvds_error *error)
{
    int64_t first_tick = self->last_start = self->start = self->tick;
    int status = take(self, as_inputs(self, volts, count), count, error);
    if (status < 0)
        return status;
    for (size_t c = 0; c < self->wires.count; c++) {
        capture_comparator *found = &self->channels[c].comparator;
        bool level = capture_comparator_first_level(found);
        size_t e = 0;
        memset(planes[c], 0, (count + 7) / 8);
        for (size_t i = 0; i < count; i++) {
            for (; e < found->count && found->ticks[e] <= first_tick + (int64_t)i * TICKS; e++)
                level = !level;
            planes[c][i / 8] |= (uint8_t)(level << i % 8);
        }
        found->given = found->count;
        publish_rise(self, c, 1);
    }
    self->start = self->tick;
    return 0;
}

void capture_threshold_forget(capture_threshold *self)
{
    capture_wires_forget(&self->wires);
}

void capture_threshold_restart(capture_threshold *self, int64_t tick)
{
    self->tick = self->start = self->last_start = tick;
    self->earlier_count = self->given_count = self->last_count = 0;
    self->anew = true;
    for (size_t c = 0; c < self->wires.count; c++) {
        capture_comparator *comparator = &self->channels[c].comparator;
        comparator->primed = false;
        comparator->count = comparator->given = 0;
    }
}

void capture_threshold_close(capture_threshold **self)
{
    if (!*self)
        return;
    for (size_t c = 0; c < (*self)->wires.count; c++) {
        free((*self)->channels[c].comparator.ticks);
        free((*self)->channels[c].coded.room);
        free((*self)->channels[c].recent.joined);
    }
    capture_wires_free(&(*self)->wires);
    free((*self)->channels);
    free((*self)->tracks);
    free(*self);
    *self = NULL;
}
