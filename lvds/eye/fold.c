#include "lvds/eye/fold.h"

#include <math.h>

#include "lvds/receive/pulses.h"
#include "lvds/util.h"

/* So many bits are drawn as lines. After them the picture is full, and each sample adds a dot that
 * weighs as much as its line would, which is ten times quicker. */
#define BITS_AS_LINES 8192

#define FIRST_RANGE 1.6  /* times the lane's level */
#define MOST_DOUBLINGS 2 /* of that; a spike beyond is drawn in the outer rows */
#define LONGEST_JOIN 2.0 /* bit times: samples further apart have a gap between them */

typedef lvds_fold_point point;

static double volts_at(point from, point to, double phase)
{
    return from.volts + (to.volts - from.volts) * (phase - from.phase) / (to.phase - from.phase);
}

static double phase_at(point from, point to, double volts)
{
    return from.phase + (to.phase - from.phase) * (volts - from.volts) / (to.volts - from.volts);
}

static void double_range(lvds_fold *self)
{
    enum { HALF = LVDS_EYE_ROWS / 2 };
    for (int column = 0; column < LVDS_EYE_COLUMNS; column++) {
        float merged[LVDS_EYE_ROWS] = {0};
        for (int row = 0; row < LVDS_EYE_ROWS; row++)
            merged[(HALF + row) / 2] += self->density[row][column];
        for (int row = 0; row < LVDS_EYE_ROWS; row++)
            self->density[row][column] = merged[row];
    }
    self->range_v *= 2;
}

static int row_of(double volts, double rows_per_volt)
{
    double row = volts * rows_per_volt + LVDS_EYE_ROWS / 2.0;
    return (int)LVDS_CLAMP(row, 0, LVDS_EYE_ROWS - 1);
}

/* Each column whose middle the line passes gets a weight of one, shared among the rows there. */
static void draw_line(lvds_fold *self, point from, point to, double rows_per_volt)
{
    double left = from.phase * LVDS_EYE_COLUMNS, right = to.phase * LVDS_EYE_COLUMNS;
    double slope = (to.volts - from.volts) / (right - left);
    double reach = fmin(fabs(slope), fabs(to.volts - from.volts)) / 2;
    for (int64_t column = (int64_t)(left + 0.5); column < (int64_t)(right + 0.5); column++) {
        double volts = from.volts + slope * ((double)column + 0.5 - left);
        int low = row_of(volts - reach, rows_per_volt), high = row_of(volts + reach, rows_per_volt);
        for (int row = low; row <= high; row++)
            self->density[row][column % LVDS_EYE_COLUMNS] += 1.0f / (float)(high - low + 1);
    }
}

static void draw_dot(lvds_fold *self, point from, point to, double rows_per_volt)
{
    uint64_t column = (uint64_t)(int64_t)(to.phase * LVDS_EYE_COLUMNS) % LVDS_EYE_COLUMNS;
    self->density[row_of(to.volts, rows_per_volt)][column] +=
        (float)((to.phase - from.phase) * LVDS_EYE_COLUMNS);
}

static void note_crossing(lvds_fold *self, double phase, double delay)
{
    double late = delay + lvds_off_boundary(phase - delay);
    bool first = self->crossings++ == 0;
    self->earliest = first ? late : LVDS_MIN(self->earliest, late);
    self->latest = first ? late : LVDS_MAX(self->latest, late);
}

static void note_middle(lvds_fold *self, double volts, double delay)
{
    if (volts > 0)
        self->lowest_one = self->ones++ ? LVDS_MIN(self->lowest_one, volts) : volts;
    else
        self->highest_zero = self->bits > self->ones ? LVDS_MAX(self->highest_zero, volts) : volts;
    self->bits++;
    self->delay_sum += delay;
}

/* For a line of which some part lies between the thresholds. */
static void test_mask(lvds_fold *self, point from, point to, const lvds_fold_clock *clock)
{
    const lvds_eye_mask *mask = &clock->mask;
    double limit = mask->threshold_v;
    bool ends_inside = fabs(to.volts) < limit;
    double enters =
        fabs(from.volts) < limit ? from.phase : phase_at(from, to, copysign(limit, from.volts));
    double leaves = ends_inside ? to.phase : phase_at(from, to, copysign(limit, to.volts));
    for (int64_t bit = (int64_t)enters; bit <= (int64_t)leaves; bit++) {
        double opens = (double)bit + 0.5 - mask->setup, closes = (double)bit + 0.5 + mask->hold;
        if (leaves < opens || enters > closes)
            continue;
        self->sample_in_mask |= ends_inside && to.phase <= closes;
        if (bit <= self->violated_bit)
            continue;
        self->violated_bit = bit;
        if (self->violations++ == 0)
            self->first_violation =
                clock->tick + (fmax(enters, opens) - clock->phase) / clock->bits_per_tick;
    }
}

static inline void measure_line(lvds_fold *self, point from, point to, const lvds_fold_clock *clock)
{
    double limit = clock->mask.threshold_v;
    if (LVDS_MIN(from.volts, to.volts) < limit && LVDS_MAX(from.volts, to.volts) > -limit) {
        test_mask(self, from, to, clock);
        if ((from.volts > 0) != (to.volts > 0))
            note_crossing(self, phase_at(from, to, 0), clock->delay);
    }
    for (double middle; (middle = (double)self->next_bit + 0.5 + clock->delay) <= to.phase;
         self->next_bit++)
        note_middle(self, volts_at(from, to, LVDS_MAX(middle, from.phase)), clock->delay);
}

static void start_trace(lvds_fold *self, point first, double delay)
{
    self->tracing = true;
    self->next_bit = (int64_t)ceil(first.phase - 0.5 - delay);
    self->violated_bit = -1;
}

static double rows_per_volt_for(lvds_fold *self, double volts)
{
    while (fabs(volts) > self->range_v && self->range_v < self->widest_range_v)
        double_range(self);
    return LVDS_EYE_ROWS / (2 * self->range_v);
}

void lvds_fold_add(lvds_fold *self, const lvds_voltages *samples, const lvds_fold_clock *clock,
                   double level_v)
{
    if (self->range_v == 0) {
        self->range_v = FIRST_RANGE * fmax(level_v, clock->mask.threshold_v);
        self->widest_range_v = self->range_v * (1 << MOST_DOUBLINGS);
    }
    double rows_per_volt = rows_per_volt_for(self, 0);
    point from = self->last;
    for (size_t i = 0; i < samples->count; i++) {
        point to = {clock->phase +
                        (lvds_voltages_tick(samples, i) - clock->tick) * clock->bits_per_tick,
                    samples->volts[i]};
        if (!(fabs(to.volts) <= self->range_v)) {
            if (!isfinite(to.volts))
                continue;
            rows_per_volt = rows_per_volt_for(self, to.volts);
        }
        if (!self->tracing || to.phase > from.phase + LONGEST_JOIN) {
            start_trace(self, to, clock->delay);
        } else if (to.phase > from.phase) {
            measure_line(self, from, to, clock);
            if (self->bits < BITS_AS_LINES)
                draw_line(self, from, to, rows_per_volt);
            else
                draw_dot(self, from, to, rows_per_volt);
        } else {
            continue;
        }
        from = to;
    }
    self->samples += (int64_t)samples->count;
    self->last = from;
}

static lvds_verdict verdict_on(const lvds_fold *self, const lvds_eye_diagram *eye)
{
    /* A rate chosen to just reach the least is not blamed for the ends of the record. */
    bool resolved = eye->samples_per_bit >= 0.99 * LVDS_EYE_SAMPLES_PER_BIT;
    if (self->violations > 0)
        return resolved || self->sample_in_mask ? LVDS_FAIL : LVDS_UNMEASURABLE;
    return resolved && self->crossings > 0 && eye->missed_bits == 0 ? LVDS_PASS : LVDS_UNMEASURABLE;
}

void lvds_fold_result(const lvds_fold *self, lvds_eye_diagram *eye)
{
    double bits = self->bits ? (double)self->bits : NAN;
    bool crossed = self->crossings > 0;
    eye->bits = self->bits;
    eye->samples_per_bit = (double)self->samples / bits;
    eye->middle = 0.5 + self->delay_sum / bits;
    eye->lowest_one = self->ones ? self->lowest_one : NAN;
    eye->highest_zero = self->bits > self->ones ? self->highest_zero : NAN;
    eye->opens = crossed ? self->latest : NAN;
    eye->closes = crossed ? 1 + self->earliest : NAN;
    eye->height_v = eye->lowest_one - eye->highest_zero;
    eye->width_bits = crossed ? fmax(eye->closes - eye->opens, 0) : NAN;
    eye->violations = self->violations;
    eye->first_violation = self->violations ? self->first_violation : NAN;
    eye->verdict = verdict_on(self, eye);
    eye->density = self->bits ? &self->density[0][0] : NULL;
    eye->range_v = self->range_v;
}
