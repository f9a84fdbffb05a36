#include "capture/analog/threshold.h"

#include <assert.h>
#include <stdlib.h>

#include "capture/analog/comparator.h"
#include "capture/analog/wires.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
#define BLOCK CAPTURE_THRESHOLD_BLOCK

static_assert(TICKS == LVDS_SLICE_TICKS && BLOCK == CAPTURE_WINDOWS * CAPTURE_WINDOW, "");

/* Samples, for hysteresis to confirm a crossing. So no more than MOST_HELD are held back. */
enum { LONGEST_WAIT = 1024, MOST_HELD = LONGEST_WAIT + 2 };

/* A channel's samples since the start of the last block of edges. They are put together only for a
 * caller who asks for them. */
typedef struct recent {
    float earlier[MOST_HELD], last[MOST_HELD]; /* those that ended the call before, and this one */
    const float *given;                        /* by the caller, in this call */
    float *joined;
} recent;

typedef struct output {
    lvds_volts seen;
    capture_comparator comparator;
    int delay;     /* ticks */
    float *filled; /* the block with its missing samples replaced, once there were any */
    recent recent;
} output;

struct capture_threshold {
    capture_wires wires;
    output *channels;
    lvds_track *tracks;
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
        allocated = (each->recent.joined = malloc((MOST_HELD + BLOCK) * sizeof(float)));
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

static void remember(capture_threshold *self, const float *const *volts, size_t count)
{
    size_t earlier = self->last_count, fresh = LVDS_MIN(count, MOST_HELD);
    size_t kept = LVDS_MIN(earlier, MOST_HELD - fresh);
    for (size_t c = 0; c < self->wires.count; c++) {
        recent *samples = &self->channels[c].recent;
        memcpy(samples->earlier, samples->last, earlier * sizeof(float));
        memcpy(samples->last, samples->earlier + earlier - kept, kept * sizeof(float));
        samples->given = count ? volts[c] : samples->last;
        if (count)
            memcpy(samples->last + kept, volts[c] + count - fresh, fresh * sizeof(float));
    }
    self->earlier_count = earlier;
    self->given_count = count;
    self->last_count = kept + fresh;
}

lvds_voltages capture_threshold_voltages(capture_threshold *self, size_t channel)
{
    const recent *samples = &self->channels[channel].recent;
    memcpy(samples->joined, samples->earlier, self->earlier_count * sizeof(float));
    for (size_t i = 0; i < self->given_count; i++)
        samples->joined[self->earlier_count + i] = samples->given[i];
    size_t count = self->earlier_count + self->given_count;
    for (size_t i = 0; self->channels[channel].filled && i < count; i++)
        samples->joined[i] = lvds_is_voltage(samples->joined[i]) ? samples->joined[i] : NAN;
    int64_t first = self->tick + self->channels[channel].delay - (int64_t)count * TICKS;
    lvds_voltages all = {count, samples->joined, NULL, (double)first, TICKS};
    lvds_voltages_crop(&all, self->last_start, self->start);
    return all;
}

static int look_at(capture_threshold *self, size_t c, const float *volts, size_t count,
                   lvds_error *error)
{
    output *each = &self->channels[c];
    capture_analog *own = &self->wires.list[c].own;
    bool any = true;
    if (!capture_envelope_of(&own->block, &self->wires.kernels, volts, count)) {
        if (!each->filled && !(each->filled = malloc(BLOCK * sizeof *each->filled)))
            return lvds_fail_memory(error);
        float held = (float)(each->comparator.slicer.level ? own->swing.high : own->swing.low);
        any = capture_fill_missing(volts, count, held, each->filled);
        if (!capture_envelope_of(&own->block, &self->wires.kernels, each->filled, count))
            return lvds_fail(error, LVDS_ERR_INPUT, "channel %zu does not hold voltages", c);
    }
    if (any) {
        each->seen.min = fmin(each->seen.min, own->block.least);
        each->seen.max = fmax(each->seen.max, own->block.most);
    }
    return 0;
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

static int take(capture_threshold *self, const float *const *volts, size_t count, lvds_error *error)
{
    int status = 0;
    for (size_t c = 0; status == 0 && c < self->wires.count; c++) {
        status = capture_comparator_prepare(&self->channels[c].comparator, count, error);
        if (status == 0 && count)
            status = look_at(self, c, volts[c], count, error);
    }
    if (status == 0 && count)
        status = capture_wires_learn(&self->wires, self->anew, error);
    if (status < 0)
        return status;
    remember(self, volts, count);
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

int capture_threshold_edges(capture_threshold *self, const float *const *volts, size_t count,
                            lvds_block *block, lvds_error *error)
{
    int status = take(self, volts, count, error);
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

int capture_threshold_planes(capture_threshold *self, const float *const *volts, size_t count,
                             uint8_t *const *planes, lvds_error *error)
{
    int64_t first_tick = self->last_start = self->start = self->tick;
    int status = take(self, volts, count, error);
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
        free((*self)->channels[c].filled);
        free((*self)->channels[c].recent.joined);
    }
    capture_wires_free(&(*self)->wires);
    free((*self)->channels);
    free((*self)->tracks);
    free(*self);
    *self = NULL;
}
