/* The capture for a CSV file with volts, which are thresholded into edges.
 *
 * Printed times are rounded, so evenly spaced rows are placed by counting them. Rows that are not,
 * as from a circuit simulator, are placed by their own times. */
#include <math.h>
#include <stdlib.h>

#include "capture/csv/samples.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
#define CHANNELS CAPTURE_THRESHOLD_MAX_CHANNELS
#define KEPT_ROWS 2048    /* of earlier times: more than the threshold holds back */
#define UNEVEN_TICKS 4096 /* in the mean step of uneven rows */
#define FURTHEST_TICK 1e18
#define PLACES_PER_SAMPLE 8 /* that interpolation can be trusted to tell apart */

typedef struct edge_list {
    int64_t *times;
    size_t capacity;
} edge_list;

typedef struct reader {
    capture base;
    capture_heading heading;
    capture_csv_samples samples;
    capture_threshold *threshold;
    int64_t body_offset;
    bool uneven;
    double ticks_per_unit, first_tick; /* from the time column to ticks */

    bool rows_wait, flush_due, in_stretch, after_gap;
    int64_t sample;  /* of the next row, counted from the start of the stretch */
    int64_t origin;  /* the tick of that start */
    int64_t end;     /* of the last block */
    int64_t skip_to; /* blocks that end by this tick are dropped */
    int64_t row_ticks[KEPT_ROWS + CAPTURE_THRESHOLD_BLOCK];   /* a ring, for uneven rows */
    int64_t block_ticks[KEPT_ROWS + CAPTURE_THRESHOLD_BLOCK]; /* of the last block's rows */
    edge_list edges[CHANNELS];
    lvds_volts seen[CHANNELS];
    lvds_track tracks[CHANNELS];
} reader;

static int64_t tick_of(const reader *self, double time)
{
    double tick = time * self->ticks_per_unit + self->first_tick;
    return llround(fmin(fmax(tick, -FURTHEST_TICK), FURTHEST_TICK));
}

static int64_t *row_tick(reader *self, int64_t sample)
{
    return &self->row_ticks[(size_t)sample % LVDS_COUNT(self->row_ticks)];
}

/* From the threshold's ticks to the capture's, keeping their order. */
static int64_t place(reader *self, int64_t tick)
{
    if (!self->uneven)
        return self->origin + tick;
    int64_t sample = LVDS_MIN(tick / TICKS, self->sample - 1), from = *row_tick(self, sample);
    int64_t step = sample + 1 < self->sample ? *row_tick(self, sample + 1) - from : TICKS;
    int64_t part = tick - sample * TICKS;
    return from + step / TICKS * part + step % TICKS * part / TICKS;
}

static void take_rows(reader *self)
{
    const capture_csv_samples *samples = &self->samples;
    if (!self->in_stretch) {
        self->in_stretch = true;
        self->after_gap = self->end > INT64_MIN;
        self->sample = 0;
        self->origin = LVDS_MAX(tick_of(self, samples->times[0]), self->end);
        capture_threshold_restart(self->threshold, 0);
    }
    for (size_t i = 0; self->uneven && i < samples->count; i++) {
        int64_t sample = self->sample + (int64_t)i;
        int64_t earliest = sample ? *row_tick(self, sample - 1) + 1 : self->origin;
        *row_tick(self, sample) = LVDS_MAX(tick_of(self, samples->times[i]), earliest);
    }
    self->sample += (int64_t)samples->count;
}

/* Uneven rows can be so close that two edges fall on one tick; they are then moved apart. */
static int place_track(reader *self, size_t c, const lvds_track *from, lvds_block *block,
                       lvds_error *error)
{
    edge_list *list = &self->edges[c];
    if (lvds_reserve(&list->times, &list->capacity, from->edge_count, sizeof *list->times, error) <
        0)
        return LVDS_ERR_MEMORY;
    int64_t earliest = block->start;
    for (size_t e = 0; e < from->edge_count; e++) {
        int64_t tick = place(self, from->times[e]);
        list->times[e] = LVDS_MAX(tick, earliest);
        earliest = list->times[e] + 1;
    }
    block->end = LVDS_MAX(block->end, earliest);
    self->tracks[c] =
        (lvds_track){.times = list->times, .edge_count = from->edge_count, .level = from->level};
    lvds_volts *seen = &self->seen[c];
    *seen = *capture_threshold_volts(self->threshold, c);
    seen->rise_ticks = self->uneven ? NAN : seen->rise_ticks;
    if (!self->heading.channels.list[c].volts && seen->low == seen->high)
        self->tracks[c].level = seen->low > 0.5;
    return 0;
}

/* Returns 1 with a block, 0 if these rows, or none for the end of a stretch, make none. */
static int threshold_rows(reader *self, size_t count, lvds_block *block, lvds_error *error)
{
    lvds_block found;
    int status = capture_threshold_edges(self->threshold, (const float *const *)self->samples.volts,
                                         count, &found, error);
    if (status <= 0)
        return status;
    int64_t start = found.start == 0 ? self->origin : self->end, end = place(self, found.end);
    *block = (lvds_block){start, LVDS_MAX(end, start + 1), self->after_gap, self->tracks};
    for (size_t c = 0; c < self->heading.channels.count; c++) {
        if ((status = place_track(self, c, &found.tracks[c], block, error)) < 0)
            return status;
    }
    self->after_gap = false;
    self->end = block->end;
    return block->end > self->skip_to;
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    reader *self = (reader *)base;
    capture_csv_samples *samples = &self->samples;
    int status = 0;
    while (status == 0) {
        if (self->flush_due) {
            status = threshold_rows(self, 0, block, error);
            self->flush_due = self->in_stretch = false;
        } else if (self->rows_wait) {
            self->rows_wait = false;
            if (samples->count) {
                take_rows(self);
                status = threshold_rows(self, samples->count, block, error);
            }
            self->flush_due = self->in_stretch && (samples->at_gap || samples->ended);
        } else if (!samples->ended) {
            capture_csv_samples_read(samples);
            self->rows_wait = true;
        } else {
            if (error && samples->verdict.status != LVDS_OK)
                *error = samples->verdict;
            return samples->verdict.status;
        }
    }
    return status;
}

/* An oscilloscope's record is short enough to read again from its start. */
static int seek(capture *base, int64_t tick, lvds_error *error)
{
    reader *self = (reader *)base;
    self->skip_to = tick;
    if (tick >= self->end)
        return 0;
    int status = capture_text_seek(&self->heading.text, self->body_offset, error);
    capture_csv_samples_rewind(&self->samples, self->heading.line);
    self->rows_wait = self->flush_due = self->in_stretch = false;
    self->end = INT64_MIN;
    return status;
}

static int voltages_of(capture *base, size_t channel, lvds_voltages *voltages, lvds_error *error)
{
    (void)error;
    reader *self = (reader *)base;
    *voltages = capture_threshold_voltages(self->threshold, channel);
    int64_t first = (int64_t)voltages->first / TICKS;
    for (size_t i = 0; self->uneven && i < voltages->count; i++)
        self->block_ticks[i] = *row_tick(self, first + (int64_t)i);
    voltages->ticks = self->uneven ? self->block_ticks : NULL;
    voltages->first += (double)self->origin;
    return 1;
}

static double progress(const capture *base)
{
    return capture_stream_progress(((const reader *)base)->heading.text.stream);
}

static void release(reader *self)
{
    for (size_t c = 0; c < CHANNELS; c++)
        free(self->edges[c].times);
    capture_threshold_close(&self->threshold);
    capture_csv_samples_close(&self->samples);
    capture_heading_release(&self->heading, &capture_csv_grammar);
    free(self);
}

static void close_reader(capture *base)
{
    capture_stream *stream = ((reader *)base)->heading.text.stream;
    release((reader *)base);
    capture_stream_close(&stream);
}

/* The roundest number that is within `slack`, a share, of the value or of its reciprocal. */
static double roundest(double value, double slack)
{
    for (int digits = 0; digits < 6; digits++) {
        for (int inverse = 0; inverse < 2; inverse++) {
            double number = inverse ? 1 / value : value;
            double unit = pow(10, floor(log10(number)) - digits),
                   near = round(number / unit) * unit;
            if (fabs(near / number - 1) <= slack)
                return inverse ? 1 / near : near;
        }
    }
    return value;
}

/* The step between the first rows, in units; sets `uneven` if they do not keep to it. */
static double measure_step(reader *self, double stated)
{
    const capture_csv_samples *samples = &self->samples;
    double first = samples->count ? samples->times[0] : 0, span = samples->last_time - first;
    if (samples->count < 2 || span < 1e-30)
        return stated > 0 ? stated : 1;
    double step = span / (double)(samples->count - 1);
    double error = samples->rounding + fmax(fabs(first), fabs(samples->last_time)) * 0x1p-22;
    for (size_t i = 0; i < samples->count; i++)
        self->uneven |= fabs(samples->times[i] - first - (double)i * step) > step / 4 + error;
    double slack = fmin(error / span, 0.01);
    if (self->uneven)
        return step;
    return fabs(stated / step - 1) <= fmax(slack, 1e-3) ? stated : roundest(step, slack);
}

static void set_time_base(reader *self, double rate_hz)
{
    const capture_csv_layout *layout = self->samples.layout;
    capture_info *info = &self->base.info;
    double unit_s = layout->unit_s > 0 ? layout->unit_s : info->signal.tick_s;
    double step = measure_step(self, unit_s > 0 ? layout->step_s / unit_s : 0);
    double ticks = self->uneven ? UNEVEN_TICKS : TICKS, step_s = step * unit_s;
    self->samples.step = self->uneven ? 0 : step;
    self->ticks_per_unit = ticks / step;
    self->first_tick = step_s > 0 ? layout->first_s / step_s * ticks : 0;
    step_s = rate_hz > 0 && !self->uneven ? 1 / rate_hz : step_s;
    info->samplerate_hz = step_s > 0 && !self->uneven ? roundest(1 / step_s, 1e-12) : 0;
    info->signal.tick_s = step_s / ticks;
    info->signal.resolution_s = self->uneven ? 0 : step_s / PLACES_PER_SAMPLE;
    info->length_known = self->samples.ended && self->samples.count > 0 && !self->uneven;
    if (info->length_known) {
        info->start = tick_of(self, self->samples.times[0]);
        info->end = info->start + (int64_t)self->samples.count * TICKS;
    }
}

static int set_up(reader *self, double rate_hz, lvds_error *error)
{
    capture_heading *heading = &self->heading;
    const capture_csv_layout *layout = heading->syntax;
    int status = capture_heading_finish(heading, &self->base.info, error);
    if (status < 0)
        return status;
    if (capture_threshold_open(&self->threshold, heading->channels.count, error) < 0)
        return capture_text_locate(&heading->text, heading->line, error);
    if ((status = capture_csv_samples_open(&self->samples, heading, error)) < 0)
        return status;
    for (size_t c = 0; c < layout->column_count; c++) {
        uint32_t wire = layout->columns[c].wire;
        if (layout->columns[c].role != CAPTURE_CSV_VOLTS)
            continue;
        self->seen[wire] = *capture_threshold_volts(self->threshold, wire);
        heading->channels.list[wire].volts = &self->seen[wire];
    }
    self->body_offset = heading->text.offset;
    self->end = self->skip_to = INT64_MIN;
    capture_csv_samples_read(&self->samples);
    self->rows_wait = true;
    set_time_base(self, rate_hz);
    return 0;
}

int capture_csv_open_volts(capture **opened, capture_heading *heading, double rate_hz,
                           lvds_error *error)
{
    static const capture_ops ops = {read_block, NULL, seek, progress, close_reader, voltages_of};
    reader *self = calloc(1, sizeof *self);
    if (!self) {
        capture_heading_release(heading, &capture_csv_grammar);
        return lvds_fail_memory(error);
    }
    self->base.ops = &ops;
    self->heading = *heading;
    int status = set_up(self, rate_hz, error);
    if (status < 0)
        release(self);
    else
        *opened = &self->base;
    return status;
}
