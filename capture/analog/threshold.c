#include "capture/analog/threshold.h"

#include <math.h>
#include <stdlib.h>

#include "capture/analog/levels.h"
#include "lvds/util.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
/* Hysteresis, on each side of the threshold, is twice the noise within these shares of the swing.
 * More would swallow the single bits that a lossy cable has shrunk. */
#define LEAST_HYSTERESIS 0.04
#define MOST_HYSTERESIS 0.125
#define NEGLIGIBLE_OFFSET 0.03 /* of the swing, between the eye's centre and the levels' middle */
#define SLOPE_END 0.4          /* of the swing, from the threshold: 10 % and 90 % */
#define PAIRED_BELOW (-0.8)
#define PARTED_ABOVE (-0.6)
#define FEWEST_TO_RELEARN 1024 /* samples: a shorter block changes nothing that is known */
#define LONGEST_WAIT (1024 * (int64_t)TICKS) /* for hysteresis to confirm a crossing */

typedef struct wire {
    lvds_volts volts;
    capture_reach reach;        /* the widest since the levels were learnt */
    bool learnt, moving, fresh; /* it has moved: ever, in this block, first in this block */

    bool primed; /* `level` and the last sample are known */
    bool level;
    double last_value; /* from the threshold */
    int64_t last_tick;
    int64_t crossing; /* the latest of the threshold, which hysteresis may yet confirm */
    bool rising;      /* it passed the foot of a rise, at `foot`, and has not reached the top */
    int64_t foot, slowest_rise;
    bool outgrown; /* it went on far above the level that was learnt, so its rises were misjudged */

    int64_t *times; /* the first `given` went out with the last block */
    size_t edge_count, given, capacity;
    float *kept; /* the samples from `first_kept` on */
    size_t kept_capacity;
} wire;

struct capture_threshold {
    size_t channel_count;
    wire *wires;
    lvds_track *tracks;
    bool begun;
    int64_t sample; /* the number of the next */
    int64_t start;  /* of the next block */
    int64_t first_kept;
};

int capture_threshold_open(capture_threshold **opened, size_t channel_count, lvds_error *error)
{
    if (channel_count > CAPTURE_THRESHOLD_MAX_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%zu analog channels; the limit is %d",
                         channel_count, CAPTURE_THRESHOLD_MAX_CHANNELS);
    capture_threshold *self = calloc(1, sizeof *self);
    if (self) {
        self->wires = calloc(channel_count + 1, sizeof *self->wires);
        self->tracks = calloc(channel_count + 1, sizeof *self->tracks);
    }
    if (!self || !self->wires || !self->tracks) {
        capture_threshold_close(&self);
        return lvds_fail_memory(error);
    }
    self->channel_count = channel_count;
    for (size_t c = 0; c < channel_count; c++)
        self->wires[c].volts = (lvds_volts){0, 0, -1, NAN, NAN, NAN, NAN, NAN};
    *opened = self;
    return 0;
}

void capture_threshold_take_as_logic(capture_threshold *self, size_t channel)
{
    wire *leg = &self->wires[channel];
    leg->volts.high = leg->reach.high = 1;
    leg->learnt = true;
}

const lvds_volts *capture_threshold_volts(const capture_threshold *self, size_t channel)
{
    return &self->wires[channel].volts;
}

static double middle_of(const wire *leg)
{
    return (leg->volts.low + leg->volts.high) / 2;
}

static double swing_of(const wire *leg)
{
    return leg->volts.high - leg->volts.low;
}

/* After a lossy cable only long runs reach the true levels, so the mean levels lean towards the
 * commoner bit. The eye's centre lies midway between the furthest that the channel has gone. */
static double threshold_of(const wire *leg)
{
    double centre = (leg->reach.low + leg->reach.high) / 2;
    return fabs(centre - middle_of(leg)) > NEGLIGIBLE_OFFSET * swing_of(leg) ? centre
                                                                             : middle_of(leg);
}

static double hysteresis_of(const wire *leg)
{
    return LVDS_CLAMP(2 * leg->reach.noise, LEAST_HYSTERESIS * swing_of(leg),
                      MOST_HYSTERESIS * swing_of(leg));
}

/* A block whose levels lie elsewhere, as when the supply fails, says nothing of the eye. */
static void learn_reach(wire *leg, const float *volts, size_t count, const capture_levels *levels)
{
    if (!levels->moves ||
        fabs((levels->low + levels->high) / 2 - middle_of(leg)) > swing_of(leg) / 2)
        return;
    capture_reach reach = capture_levels_reach(volts, count, levels);
    if (!leg->fresh) {
        reach.low = fmin(reach.low, leg->reach.low);
        reach.high = fmax(reach.high, leg->reach.high);
    }
    leg->reach = reach;
}

static void set_partner(wire *leg, int partner)
{
    lvds_volts *seen = &leg->volts;
    seen->partner = partner;
    seen->swing_min = seen->swing_max = seen->common_min = seen->common_max = NAN;
}

static void learn_levels(wire *leg, const float *volts, size_t count)
{
    capture_levels levels = capture_levels_fit(volts, count);
    /* A much larger swing shows that what was learnt was only crosstalk. */
    leg->moving = levels.moves;
    leg->fresh = levels.moves && (!leg->learnt || levels.high - levels.low > 3 * swing_of(leg));
    if (leg->fresh || !leg->learnt) {
        leg->volts.low = levels.low;
        leg->volts.high = levels.high;
    }
    learn_reach(leg, volts, count, &levels);
    leg->outgrown |= leg->learnt && levels.high > leg->volts.high + swing_of(leg) / 4;
    leg->learnt |= leg->fresh;
    leg->primed &= !leg->fresh;
}

/* Two lanes can mirror each other for a while by chance, so a pair must keep doing so. */
static void review_pair(capture_threshold *self, size_t c, const float *const *volts, size_t count)
{
    wire *leg = &self->wires[c], *other = &self->wires[leg->volts.partner];
    if ((leg->moving || other->moving) &&
        capture_levels_correlation(volts[c], volts[leg->volts.partner], count) > PARTED_ABOVE) {
        set_partner(leg, -1);
        set_partner(other, -1);
    }
}

static void find_partner(capture_threshold *self, size_t c, const float *const *volts, size_t count)
{
    wire *leg = &self->wires[c];
    for (size_t o = c + 1; o < self->channel_count; o++) {
        wire *other = &self->wires[o];
        if (other->fresh && other->volts.partner < 0 && swing_of(leg) < 2 * swing_of(other) &&
            swing_of(other) < 2 * swing_of(leg) &&
            capture_levels_correlation(volts[c], volts[o], count) < PAIRED_BELOW) {
            set_partner(leg, (int)o);
            set_partner(other, (int)c);
            return;
        }
    }
}

/* A channel that has not moved yet is judged by the threshold of one that has. */
static void guess_resting_levels(capture_threshold *self)
{
    const wire *model = NULL;
    for (size_t c = self->channel_count; c-- > 0;)
        model = self->wires[c].learnt ? &self->wires[c] : model;
    for (size_t c = 0; c < self->channel_count; c++) {
        if (!self->wires[c].learnt)
            self->wires[c].level = model && middle_of(&self->wires[c]) > middle_of(model);
    }
}

static void learn(capture_threshold *self, const float *const *volts, size_t count)
{
    bool trusted = !self->begun || count >= FEWEST_TO_RELEARN;
    self->begun = true;
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        leg->moving = leg->fresh = false;
        if (trusted || (!leg->learnt && count >= FEWEST_TO_RELEARN / 16))
            learn_levels(leg, volts[c], count);
    }
    for (size_t c = 0; c < self->channel_count; c++) {
        if (self->wires[c].volts.partner > (int)c)
            review_pair(self, c, volts, count);
        if (self->wires[c].fresh && self->wires[c].volts.partner < 0)
            find_partner(self, c, volts, count);
    }
    guess_resting_levels(self);
}

/* When the line from the last sample to this one passes `level`. */
static int64_t passing(const wire *leg, double value, int64_t tick, double level)
{
    double share = (leg->last_value - level) / (leg->last_value - value);
    return leg->last_tick + llround(share * (double)(tick - leg->last_tick));
}

static void time_rise(wire *leg, double value, int64_t tick, double top)
{
    if (leg->last_value <= -top && value > -top) {
        leg->foot = passing(leg, value, tick, -top);
        leg->rising = true;
    }
    if (leg->rising && leg->last_value < top && value >= top) {
        leg->slowest_rise = LVDS_MAX(leg->slowest_rise, passing(leg, value, tick, top) - leg->foot);
        leg->rising = false;
    }
}

static void follow(wire *leg, double value, int64_t tick, double swing, double margin,
                   int64_t earliest)
{
    if (!leg->primed) {
        leg->primed = true;
        leg->rising = false;
        leg->level = value > 0;
        leg->last_value = value;
    }
    if ((value > 0) != (leg->last_value > 0))
        leg->crossing = passing(leg, value, tick, 0);
    time_rise(leg, value, tick, SLOPE_END * swing);
    leg->last_value = value;
    leg->last_tick = tick;
    if (leg->level ? value < -margin : value > margin) {
        earliest = leg->edge_count ? leg->times[leg->edge_count - 1] + 1 : earliest;
        leg->times[leg->edge_count++] = LVDS_MAX(leg->crossing, earliest);
        leg->level = !leg->level;
    }
}

static void find_edges(capture_threshold *self, size_t c, const float *const *volts, size_t count)
{
    wire *leg = &self->wires[c];
    const wire *other = leg->volts.partner < 0 ? NULL : &self->wires[leg->volts.partner];
    const float *minus = other ? volts[leg->volts.partner] : NULL;
    double middle = threshold_of(leg) - (other ? threshold_of(other) : 0);
    double margin = hysteresis_of(leg) + (other ? hysteresis_of(other) : 0);
    double swing = swing_of(leg) + (other ? swing_of(other) : 0);
    for (size_t i = 0; i < count; i++) {
        double value = (double)volts[c][i] - (minus ? minus[i] : 0) - middle;
        if (isfinite(value))
            follow(leg, value, (self->sample + (int64_t)i) * TICKS, swing, margin, self->start);
    }
}

/* Averages the middle third of each run between two edges of this block. */
static void measure_pair(wire *leg, const float *plus, const float *minus, int64_t first_tick)
{
    lvds_volts *seen = &leg->volts;
    for (size_t e = 1; e < leg->edge_count; e++) {
        int64_t from = leg->times[e - 1] - first_tick, length = leg->times[e] - leg->times[e - 1];
        if (from < 0)
            continue;
        int64_t first = (from + length / 3 + TICKS - 1) / TICKS;
        int64_t last = (from + length * 2 / 3) / TICKS;
        if (first > last)
            continue;
        double difference = 0, sum = 0, count = (double)(last - first + 1);
        for (int64_t i = first; i <= last; i++) {
            difference += (double)plus[i] - minus[i];
            sum += (double)plus[i] + minus[i];
        }
        if (!isfinite(sum))
            continue;
        seen->swing_min = fmin(seen->swing_min, fabs(difference) / count);
        seen->swing_max = fmax(seen->swing_max, fabs(difference) / count);
        seen->common_min = fmin(seen->common_min, sum / count / 2);
        seen->common_max = fmax(seen->common_max, sum / count / 2);
    }
}

static int keep(capture_threshold *self, const float *const *volts, size_t count, lvds_error *error)
{
    int64_t first = self->start / TICKS + (self->start % TICKS > 0);
    first = LVDS_CLAMP(first, self->first_kept, self->sample);
    size_t held = (size_t)(self->sample - first);
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        if (lvds_reserve(&leg->kept, &leg->kept_capacity, held + count + 1, sizeof(float), error) <
            0)
            return LVDS_ERR_MEMORY;
        memmove(leg->kept, leg->kept + (first - self->first_kept), held * sizeof(float));
        if (count)
            memcpy(leg->kept + held, volts[c], count * sizeof(float));
    }
    self->first_kept = first;
    return 0;
}

lvds_voltages capture_threshold_voltages(const capture_threshold *self, size_t channel)
{
    lvds_voltages all = {(size_t)(self->sample - self->first_kept), self->wires[channel].kept, NULL,
                         (double)(self->first_kept * TICKS), TICKS};
    lvds_voltages_crop(&all, INT64_MIN, self->start);
    return all;
}

static int take(capture_threshold *self, const float *const *volts, size_t count, lvds_error *error)
{
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        if (lvds_reserve(&leg->times, &leg->capacity, leg->edge_count - leg->given + count + 1,
                         sizeof *leg->times, error) < 0)
            return LVDS_ERR_MEMORY;
        leg->edge_count -= leg->given;
        memmove(leg->times, leg->times + leg->given, leg->edge_count * sizeof *leg->times);
        leg->given = 0;
    }
    if (keep(self, volts, count, error) < 0)
        return LVDS_ERR_MEMORY;
    if (count == 0)
        return 0;
    learn(self, volts, count);
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        if (leg->learnt)
            find_edges(self, c, volts, count);
        int partner = leg->volts.partner;
        if (partner >= 0)
            measure_pair(leg, volts[c], volts[partner], self->sample * TICKS);
    }
    self->sample += (int64_t)count;
    return 0;
}

static void publish_rise(wire *leg, double ticks_per_sample)
{
    bool known = leg->slowest_rise > 0 && !leg->outgrown;
    leg->volts.rise_ticks = known ? (double)leg->slowest_rise * ticks_per_sample / TICKS : NAN;
}

static bool first_level(const wire *leg)
{
    return leg->level != (leg->edge_count & 1);
}

/* Where every edge before is known: a crossing not yet confirmed holds the block back. */
static int64_t settled_end(const capture_threshold *self)
{
    int64_t last = (self->sample - 1) * TICKS, end = last;
    for (size_t c = 0; c < self->channel_count; c++) {
        const wire *leg = &self->wires[c];
        if (leg->primed && (leg->last_value > 0) != leg->level &&
            leg->crossing > last - LONGEST_WAIT)
            end = LVDS_MIN(end, leg->crossing);
    }
    return end;
}

int capture_threshold_edges(capture_threshold *self, const float *const *volts, size_t count,
                            lvds_block *block, lvds_error *error)
{
    int status = take(self, volts, count, error);
    if (status < 0)
        return status;
    int64_t end = count ? settled_end(self) : self->sample * TICKS;
    if (end <= self->start)
        return 0;
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        publish_rise(leg, TICKS);
        leg->given = leg->edge_count;
        while (leg->given && leg->times[leg->given - 1] >= end)
            leg->given--;
        self->tracks[c] =
            (lvds_track){.times = leg->times, .edge_count = leg->given, .level = first_level(leg)};
    }
    *block = (lvds_block){.start = self->start, .end = end, .tracks = self->tracks};
    self->start = end;
    return 1;
}

int capture_threshold_planes(capture_threshold *self, const float *const *volts, size_t count,
                             uint8_t *const *planes, lvds_error *error)
{
    int64_t first_tick = self->start = self->sample * TICKS;
    int status = take(self, volts, count, error);
    if (status < 0)
        return status;
    for (size_t c = 0; c < self->channel_count; c++) {
        wire *leg = &self->wires[c];
        bool level = first_level(leg);
        size_t e = 0;
        memset(planes[c], 0, (count + 7) / 8);
        for (size_t i = 0; i < count; i++) {
            for (; e < leg->edge_count && leg->times[e] <= first_tick + (int64_t)i * TICKS; e++)
                level = !level;
            planes[c][i / 8] |= (uint8_t)(level << i % 8);
        }
        leg->given = leg->edge_count;
        publish_rise(leg, 1);
    }
    self->start = self->sample * TICKS;
    return 0;
}

void capture_threshold_restart(capture_threshold *self, int64_t sample)
{
    self->sample = self->first_kept = sample;
    self->start = sample * TICKS;
    for (size_t c = 0; c < self->channel_count; c++) {
        self->wires[c].primed = false;
        self->wires[c].edge_count = self->wires[c].given = 0;
    }
}

void capture_threshold_close(capture_threshold **self)
{
    if (!*self)
        return;
    for (size_t c = 0; c < (*self)->channel_count; c++) {
        free((*self)->wires[c].times);
        free((*self)->wires[c].kept);
    }
    free((*self)->wires);
    free((*self)->tracks);
    free(*self);
    *self = NULL;
}
