#include "capture/analog/rows.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
#define CHANNELS CAPTURE_THRESHOLD_MAX_CHANNELS
#define KEPT_ROWS 2048 /* of earlier times: more than the threshold holds back */
#define FURTHEST_TICK 1e18

typedef struct edge_list {
    int64_t *times;
    size_t capacity;
} edge_list;

struct capture_row_slicer {
    capture_row_source source;
    capture_row_scale scale;
    capture_threshold *threshold;

    bool rows_wait, flush_due, in_stretch, after_gap;
    int64_t sample;  /* of the next row, counted from the start of the stretch */
    int64_t origin;  /* the tick of that start */
    int64_t shift;   /* what puts a stretch whose time starts again after the one before */
    int64_t end;     /* of the last block */
    int64_t skip_to; /* blocks that end by this tick are dropped */
    int64_t row_ticks[KEPT_ROWS + CAPTURE_THRESHOLD_BLOCK];   /* a ring, for uneven rows */
    int64_t block_ticks[KEPT_ROWS + CAPTURE_THRESHOLD_BLOCK]; /* of the last block's rows */
    edge_list edges[CHANNELS];
    lvds_volts seen[CHANNELS];
    lvds_track tracks[CHANNELS];
};

int capture_rows_allocate(capture_rows *rows, size_t channel_count, lvds_error *error)
{
    rows->times = malloc(CAPTURE_THRESHOLD_BLOCK * sizeof *rows->times);
    bool allocated = rows->times;
    for (size_t c = 0; c < channel_count && allocated; c++) {
        rows->volts[c] = malloc(CAPTURE_THRESHOLD_BLOCK * sizeof **rows->volts);
        allocated = rows->volts[c];
    }
    return allocated ? 0 : lvds_fail_memory(error);
}

void capture_rows_free(capture_rows *rows)
{
    for (size_t c = 0; c < CHANNELS; c++)
        free(rows->volts[c]);
    free(rows->times);
}

int64_t capture_row_tick(const capture_row_scale *scale, double time)
{
    double tick = time * scale->ticks_per_unit + scale->first_tick;
    return llround(fmin(fmax(tick, -FURTHEST_TICK), FURTHEST_TICK));
}

static int64_t *row_tick(capture_row_slicer *self, int64_t sample)
{
    return &self->row_ticks[(size_t)sample % LVDS_COUNT(self->row_ticks)];
}

/* From the threshold's ticks to the capture's, keeping their order. */
static int64_t place(capture_row_slicer *self, int64_t tick)
{
    if (!self->scale.uneven)
        return self->origin + tick;
    int64_t sample = LVDS_MIN(tick / TICKS, self->sample - 1), from = *row_tick(self, sample);
    int64_t step = sample + 1 < self->sample ? *row_tick(self, sample + 1) - from : TICKS;
    int64_t part = tick - sample * TICKS;
    return from + step / TICKS * part + step % TICKS * part / TICKS;
}

static void take_rows(capture_row_slicer *self)
{
    const capture_rows *rows = self->source.rows;
    if (!self->in_stretch) {
        int64_t first = capture_row_tick(&self->scale, rows->times[0]);
        self->in_stretch = true;
        self->after_gap = self->end > INT64_MIN;
        self->sample = 0;
        self->origin = LVDS_MAX(first, self->end);
        self->shift = self->origin - first;
        capture_threshold_restart(self->threshold, 0);
    }
    for (size_t i = 0; self->scale.uneven && i < rows->count; i++) {
        int64_t sample = self->sample + (int64_t)i;
        int64_t earliest = sample ? *row_tick(self, sample - 1) + 1 : self->origin;
        int64_t tick = capture_row_tick(&self->scale, rows->times[i]) + self->shift;
        *row_tick(self, sample) = LVDS_MAX(LVDS_MIN(tick, (int64_t)FURTHEST_TICK), earliest);
    }
    self->sample += (int64_t)rows->count;
}

/* Uneven rows can be so close that two edges fall on one tick; they are then moved apart. */
static int place_track(capture_row_slicer *self, size_t c, const lvds_track *from,
                       lvds_block *block, lvds_error *error)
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
    seen->rise_ticks = self->scale.uneven ? NAN : seen->rise_ticks;
    return 0;
}

/* Returns 1 with a block, 0 if these rows, or none for the end of a stretch, make none. */
static int threshold_rows(capture_row_slicer *self, size_t count, lvds_block *block,
                          lvds_error *error)
{
    lvds_block found;
    int status = capture_threshold_edges(
        self->threshold, (const float *const *)self->source.rows->volts, count, &found, error);
    if (status <= 0)
        return status;
    int64_t start = found.start == 0 ? self->origin : self->end, end = place(self, found.end);
    *block = (lvds_block){start, LVDS_MAX(end, start + 1), self->after_gap, self->tracks};
    for (size_t c = 0; c < self->source.channel_count; c++) {
        if ((status = place_track(self, c, &found.tracks[c], block, error)) < 0)
            return status;
    }
    self->after_gap = false;
    self->end = block->end;
    return block->end > self->skip_to;
}

int capture_row_slicer_read(capture_row_slicer *self, lvds_block *block, lvds_error *error)
{
    const capture_rows *rows = self->source.rows;
    int status = 0;
    while (status == 0) {
        if (self->flush_due) {
            status = threshold_rows(self, 0, block, error);
            self->flush_due = self->in_stretch = false;
        } else if (self->rows_wait) {
            self->rows_wait = false;
            if (rows->count) {
                take_rows(self);
                status = threshold_rows(self, rows->count, block, error);
            }
            self->flush_due = self->in_stretch && (rows->at_gap || rows->ended);
        } else if (!rows->ended) {
            self->source.read(self->source.context);
            self->rows_wait = true;
        } else {
            if (error && rows->verdict.status != LVDS_OK)
                *error = rows->verdict;
            return rows->verdict.status;
        }
    }
    return status;
}

int capture_row_slicer_seek(capture_row_slicer *self, int64_t tick, lvds_error *error)
{
    self->skip_to = tick;
    if (tick >= self->end)
        return 0;
    self->rows_wait = self->flush_due = self->in_stretch = false;
    self->end = INT64_MIN;
    capture_threshold_forget(self->threshold);
    return self->source.rewind(self->source.context, error);
}

lvds_voltages capture_row_slicer_voltages(capture_row_slicer *self, size_t channel)
{
    lvds_voltages voltages = capture_threshold_voltages(self->threshold, channel);
    int64_t first = (int64_t)voltages.first / TICKS;
    for (size_t i = 0; self->scale.uneven && i < voltages.count; i++)
        self->block_ticks[i] = *row_tick(self, first + (int64_t)i);
    voltages.ticks = self->scale.uneven ? self->block_ticks : NULL;
    voltages.first += (double)self->origin;
    return voltages;
}

const lvds_volts *capture_row_slicer_volts(const capture_row_slicer *self, size_t channel)
{
    return &self->seen[channel];
}

int capture_row_slicer_open(capture_row_slicer **opened, const capture_row_source *source,
                            const capture_row_scale *scale, capture_threshold *threshold,
                            lvds_error *error)
{
    capture_row_slicer *self = *opened = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->source = *source;
    self->scale = *scale;
    self->threshold = threshold;
    self->end = self->skip_to = INT64_MIN;
    self->rows_wait = true;
    for (size_t c = 0; c < source->channel_count; c++)
        self->seen[c] = *capture_threshold_volts(threshold, c);
    return 0;
}

void capture_row_slicer_close(capture_row_slicer **self)
{
    for (size_t c = 0; *self && c < CHANNELS; c++)
        free((*self)->edges[c].times);
    free(*self);
    *self = NULL;
}
