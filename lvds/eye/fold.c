#include "lvds/eye/fold.h"

#include <math.h>

#include "lvds/receive/pulses.h"
#include "lvds/util.h"

/* So many bits are all drawn. After them the picture is full, and it takes one piece in so many,
 * with that weight, and every piece that violates the mask or narrows the eye. */
#define BITS_ALL_DRAWN 4096
#define PIECES_A_DRAWING 32
#define BITS_A_THINNING 65536 /* after each of these, fewer still */
#define VIOLATIONS_DRAWN 4096

#define PIECE_SAMPLES 256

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

/* Each column whose middle the line passes gets `weight`, shared among the rows there. */
static void draw_line(lvds_fold *self, point from, point to, float weight)
{
    double rows_per_volt = LVDS_EYE_ROWS / (2 * self->range_v);
    double left = from.phase * LVDS_EYE_COLUMNS, right = to.phase * LVDS_EYE_COLUMNS;
    double slope = (to.volts - from.volts) / (right - left);
    double reach = fmin(fabs(slope), fabs(to.volts - from.volts)) / 2;
    for (int64_t column = (int64_t)(left + 0.5); column < (int64_t)(right + 0.5); column++) {
        double volts = from.volts + slope * ((double)column + 0.5 - left);
        int low = row_of(volts - reach, rows_per_volt), high = row_of(volts + reach, rows_per_volt);
        for (int row = low; row <= high; row++)
            self->density[row][column % LVDS_EYE_COLUMNS] += weight / (float)(high - low + 1);
    }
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
    bool one = volts > 0;
    double *nearest = &self->nearest[one];
    *nearest = LVDS_MIN(*nearest, fabs(volts));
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

/* A line comes between the thresholds unless both its ends lie beyond the same one. */
static inline int side_of(float volts, float limit)
{
    return (volts >= limit) | (volts <= -limit) << 1;
}

static inline void measure_edge(lvds_fold *self, point from, point to, const lvds_fold_clock *clock)
{
    double early = lvds_off_boundary(from.phase), late = early + to.phase - from.phase;
    if (early <= clock->mask.hold - 0.5 || late >= 0.5 - clock->mask.setup)
        test_mask(self, from, to, clock);
    if ((from.volts > 0) != (to.volts > 0))
        note_crossing(self, phase_at(from, to, 0), clock->delay);
}

static double next_middle(const lvds_fold *self, const lvds_fold_clock *clock)
{
    return (double)self->next_bit + 0.5 + clock->delay;
}

/* Some samples in a row, and their clock. */
typedef struct piece {
    lvds_voltages samples;
    const lvds_fold_clock *clock;
} piece;

static inline point point_at(const piece *in, size_t i)
{
    const lvds_fold_clock *clock = in->clock;
    return (point){clock->phase +
                       (lvds_voltages_tick(&in->samples, i) - clock->tick) * clock->bits_per_tick,
                   in->samples.volts[i]};
}

static bool joins(point from, point to)
{
    return to.phase > from.phase && to.phase <= from.phase + LONGEST_JOIN;
}

/* Takes the trace on to any sample. */
static void measure_point(lvds_fold *self, point to, const lvds_fold_clock *clock)
{
    point from = self->last;
    if (!isfinite(to.volts) || (self->tracing && to.phase <= from.phase))
        return;
    self->last = to;
    if (!self->tracing || !joins(from, to)) {
        self->tracing = true;
        self->next_bit = (int64_t)ceil(to.phase - 0.5 - clock->delay);
        self->violated_bit = -1;
        return;
    }
    float limit = (float)clock->mask.threshold_v;
    if (!(side_of((float)from.volts, limit) & side_of((float)to.volts, limit)))
        measure_edge(self, from, to, clock);
    for (; next_middle(self, clock) <= to.phase; self->next_bit++)
        note_middle(self, volts_at(from, to, LVDS_MAX(next_middle(self, clock), from.phase)),
                    clock->delay);
}

/* Does what measure_point would for the samples after the first, but visits only the edges and the
 * middles. Returns false, having done nothing, unless they are evenly spaced and all finite. */
static bool skim(lvds_fold *self, const piece *in)
{
    const lvds_fold_clock *clock = in->clock;
    const float *volts = in->samples.volts;
    double step = in->samples.step * clock->bits_per_tick;
    float limit = (float)clock->mask.threshold_v;
    point first = point_at(in, 0), last = point_at(in, in->samples.count - 1);
    if (in->samples.ticks || in->samples.count < 2 || step > LONGEST_JOIN || !self->tracing ||
        self->last.phase != first.phase)
        return false;
    uint16_t edges[PIECE_SAMPLES];
    size_t edge_count = 0;
    float sum = 0;
    for (int i = 1, before = side_of(volts[0], limit); i < (int)in->samples.count; i++) {
        int side = side_of(volts[i], limit);
        edges[edge_count] = (uint16_t)i;
        edge_count += !(side & before);
        before = side;
        sum += volts[i];
    }
    if (!isfinite(sum))
        return false;
    for (size_t e = 0; e < edge_count; e++)
        measure_edge(self, point_at(in, edges[e] - 1u), point_at(in, edges[e]), clock);
    for (double per_bit = 1 / step; next_middle(self, clock) <= last.phase; self->next_bit++) {
        double place = (next_middle(self, clock) - first.phase) * per_bit;
        int before = LVDS_MIN((int)place, (int)in->samples.count - 2);
        note_middle(self, volts[before] + (place - before) * (volts[before + 1] - volts[before]),
                    clock->delay);
    }
    self->last = last;
    return true;
}

/* `from` is the sample before the piece, or has no voltage. */
static void draw_piece(lvds_fold *self, point from, const piece *in, float weight)
{
    for (size_t i = 0; i < in->samples.count; i++) {
        point to = point_at(in, i);
        if (!isfinite(to.volts))
            continue;
        while (fabs(to.volts) > self->range_v && self->range_v < self->widest_range_v)
            double_range(self);
        if (isfinite(from.volts) && joins(from, to))
            draw_line(self, from, to, weight);
        from = to;
    }
}

/* It falls whenever the eye gets worse. */
static double opening_of(const lvds_fold *self)
{
    return LVDS_MIN(self->nearest[0], self->widest_range_v) +
           LVDS_MIN(self->nearest[1], self->widest_range_v) + self->earliest - self->latest -
           (double)LVDS_MIN(self->violations, VIOLATIONS_DRAWN);
}

/* Pieces are picked at random, since any rhythm might be that of the picture. */
static float weight_of_piece(lvds_fold *self, bool worsened)
{
    if (worsened || self->bits < BITS_ALL_DRAWN)
        return 1;
    uint64_t one_in = PIECES_A_DRAWING * (1 + (uint64_t)self->bits / BITS_A_THINNING);
    return lvds_random(&self->seed) % one_in == 0 ? (float)one_in : 0;
}

static void add_piece(lvds_fold *self, const piece *in)
{
    point before = {self->last.phase, self->tracing ? self->last.volts : NAN};
    double opening = opening_of(self);
    measure_point(self, point_at(in, 0), in->clock);
    if (!skim(self, in))
        for (size_t i = 1; i < in->samples.count; i++)
            measure_point(self, point_at(in, i), in->clock);
    float weight = weight_of_piece(self, opening_of(self) != opening);
    if (weight > 0)
        draw_piece(self, before, in, weight);
}

void lvds_fold_add(lvds_fold *self, const lvds_voltages *samples, const lvds_fold_clock *clock,
                   double level_v)
{
    if (self->range_v == 0) {
        self->range_v = FIRST_RANGE * fmax(level_v, clock->mask.threshold_v);
        self->widest_range_v = self->range_v * (1 << MOST_DOUBLINGS);
        self->nearest[0] = self->nearest[1] = INFINITY;
    }
    for (size_t done = 0; done < samples->count; done += PIECE_SAMPLES) {
        piece next = {lvds_voltages_from(samples, done), clock};
        next.samples.count = LVDS_MIN(next.samples.count, PIECE_SAMPLES);
        add_piece(self, &next);
    }
    self->samples += (int64_t)samples->count;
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
    eye->lowest_one = self->bits && isfinite(self->nearest[1]) ? self->nearest[1] : NAN;
    eye->highest_zero = self->bits && isfinite(self->nearest[0]) ? -self->nearest[0] : NAN;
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
