/* The .raw files of ngspice and LTspice: the node voltages of a transient analysis.
 *
 * A file is a series of plots. Those of other analyses are passed over. Further transient plots of
 * the same nodes, and the runs of a stepped one, follow the first after a gap. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "capture/analog/rows.h"
#include "capture/format/format.h"
#include "capture/scope/spice_plot.h"
#include "lvds/util.h"

/* The first rows may be a slow power-up, and say nothing of the steps that follow. */
#define COARSEST_TICK_S 1e-13
#define FINEST_TICK_S 1e-18

typedef struct spice {
    capture base;
    capture_stream *stream;
    capture_names names;
    capture_spice_plot plot;
    int64_t points_read; /* of that plot */
    double run_start, last_time;

    bool point_waits; /* it was read, but belongs after a gap */
    double time;
    float volts[CAPTURE_THRESHOLD_MAX_CHANNELS];

    capture_rows rows;
    capture_threshold *threshold;
    capture_row_slicer *slicer;
} spice;

/* Returns 1 with a point of the current plot, or 0 after its last. */
static int next_in_plot(spice *self, lvds_error *error)
{
    const capture_spice_plot *plot = &self->plot;
    if (!plot->variable_count || (plot->point_count && self->points_read == plot->point_count))
        return 0;
    int status = capture_spice_read_point(plot, self->stream, &self->time, self->volts, error);
    if (status == 0 && plot->point_count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: at byte %" PRId64 ": the file is cut short after %" PRId64
                         " of %" PRId64 " points",
                         self->base.info.name, capture_stream_tell(self->stream), self->points_read,
                         plot->point_count);
    self->points_read += status > 0;
    return status;
}

/* Passes over what is left of this plot. Returns 1 at the next transient one, or 0 at the end. */
static int next_transient(spice *self, lvds_error *error)
{
    for (;;) {
        int status;
        while ((status = next_in_plot(self, error)) > 0)
            continue;
        if (status < 0)
            return status;
        capture_spice_plot next;
        if ((status = capture_spice_read_heading(&next, self->stream, error)) <= 0) {
            capture_names_free(&next.voltages);
            return status;
        }
        capture_names_free(&self->plot.voltages);
        self->plot = next;
        self->points_read = 0;
        if (next.transient && next.by_variable)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: LTspice has converted it to its Fast Access form; run the "
                             "simulation again, and do not convert it",
                             self->base.info.name);
        if (next.transient)
            return 1;
    }
}

static bool has_same_nodes(const spice *self)
{
    const capture_names *nodes = &self->plot.voltages;
    bool same = self->plot.voltage_count == self->names.count;
    for (size_t v = 0; same && v < nodes->count; v++)
        same = strcmp(nodes->items[v].name, self->names.items[v].name) == 0;
    return same;
}

enum { NO_POINT, FOLLOWS_ON, STARTS_RUN };

static int next_point(spice *self, lvds_error *error)
{
    int status;
    while ((status = next_in_plot(self, error)) == 0) {
        if ((status = next_transient(self, error)) <= 0)
            return status;
        if (!has_same_nodes(self))
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: at byte %" PRId64 ": a further transient analysis has other "
                             "nodes; write each to a file of its own",
                             self->base.info.name, capture_stream_tell(self->stream));
    }
    if (status < 0)
        return status;
    bool back = self->time < self->last_time, first = self->points_read == 1;
    if (back && !first && !self->plot.stepped && self->time > self->run_start)
        return lvds_fail(
            error, LVDS_ERR_INPUT, "%s: at byte %" PRId64 ": time runs backwards at point %" PRId64,
            self->base.info.name, capture_stream_tell(self->stream), self->points_read - 1);
    self->last_time = self->time;
    self->run_start = first ? self->time : self->run_start;
    return first || back ? STARTS_RUN : FOLLOWS_ON;
}

static void read_rows(void *context)
{
    spice *self = context;
    capture_rows *rows = &self->rows;
    rows->count = 0;
    rows->at_gap = false;
    while (rows->count < CAPTURE_THRESHOLD_BLOCK) {
        int point = self->point_waits ? FOLLOWS_ON : next_point(self, &rows->verdict);
        rows->ended = point <= NO_POINT;
        rows->at_gap = self->point_waits = point == STARTS_RUN;
        if (point != FOLLOWS_ON)
            return;
        for (size_t v = 0; v < self->names.count; v++)
            rows->volts[v][rows->count] = self->volts[v];
        rows->times[rows->count++] = self->time;
    }
}

static int rewind_rows(void *context, lvds_error *error)
{
    spice *self = context;
    self->plot.variable_count = 0;
    self->point_waits = self->rows.ended = false;
    self->rows.verdict.status = LVDS_OK;
    return capture_stream_seek(self->stream, 0, error);
}

static int spice_read(capture *base, lvds_block *block, lvds_error *error)
{
    return capture_row_slicer_read(((spice *)base)->slicer, block, error);
}

static int spice_seek(capture *base, int64_t tick, lvds_error *error)
{
    return capture_row_slicer_seek(((spice *)base)->slicer, tick, error);
}

static double spice_progress(const capture *base)
{
    return capture_stream_progress(((const spice *)base)->stream);
}

static int spice_voltages(capture *base, size_t channel, lvds_voltages *voltages, lvds_error *error)
{
    (void)error;
    *voltages = capture_row_slicer_voltages(((spice *)base)->slicer, channel);
    return 1;
}

static void spice_close(capture *base)
{
    spice *self = (spice *)base;
    capture_row_slicer_close(&self->slicer);
    capture_threshold_close(&self->threshold);
    capture_rows_free(&self->rows);
    capture_names_free(&self->plot.voltages);
    capture_names_free(&self->names);
    capture_stream_close(&self->stream);
    free(self);
}

static int find_nodes(spice *self, lvds_error *error)
{
    const capture_spice_plot *plot = &self->plot;
    const char *name = self->base.info.name;
    int status = next_transient(self, error);
    if (status == 0)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: it holds \"%s\" and no waveform in time; run a transient analysis "
                         "(.tran)",
                         name, plot->name);
    if (status > 0 && plot->voltage_count > CAPTURE_THRESHOLD_MAX_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "%s: %zu node voltages, and the limit is %d; name the link's nodes in a "
                         ".save line",
                         name, plot->voltage_count, CAPTURE_THRESHOLD_MAX_CHANNELS);
    if (status > 0 && !plot->voltage_count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: it holds no node voltage; name the link's nodes in a .save line",
                         name);
    for (size_t v = 0; status >= 0 && v < plot->voltages.count; v++)
        status = capture_names_add(&self->names, plot->voltages.items[v].name, error);
    return status;
}

static double choose_tick_s(const capture_rows *rows)
{
    double step = rows->count > 1
                      ? (rows->times[rows->count - 1] - rows->times[0]) / (double)(rows->count - 1)
                      : 1;
    /* Slow circuits must still fit their whole time into the ticks. */
    double coarsest = fmax(COARSEST_TICK_S, step * 1e-9);
    return pow(10, floor(log10(LVDS_CLAMP(step / CAPTURE_UNEVEN_TICKS, FINEST_TICK_S, coarsest))));
}

static int set_up(spice *self, lvds_isa isa, lvds_error *error)
{
    int status = find_nodes(self, error);
    size_t count = self->names.count;
    if (status < 0 || (status = capture_rows_allocate(&self->rows, count, error)) < 0 ||
        (status = capture_threshold_open(&self->threshold, count, isa, error)) < 0)
        return status;
    do
        read_rows(self);
    while (!self->rows.count && !self->rows.ended);
    capture_info *info = &self->base.info;
    info->signal = (lvds_signal){.form = LVDS_EDGES,
                                 .tick_s = choose_tick_s(&self->rows),
                                 .channel_count = count,
                                 .channels = self->names.items};
    info->seekable = capture_stream_seekable(self->stream);
    capture_row_source source = {&self->rows, count, read_rows, rewind_rows, self};
    capture_row_scale scale = {1 / info->signal.tick_s, 0, true};
    status = capture_row_slicer_open(&self->slicer, &source, &scale, self->threshold, error);
    for (size_t v = 0; status == 0 && v < count; v++)
        self->names.items[v].volts = capture_row_slicer_volts(self->slicer, v);
    return status;
}

static int spice_open(capture **opened, capture_stream *stream, const capture_options *options,
                      lvds_error *error)
{
    static const capture_ops ops = {spice_read,     NULL,        spice_seek,
                                    spice_progress, spice_close, spice_voltages};
    spice *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->base = (capture){&ops, {.name = capture_stream_name(stream), .format = "spice"}};
    self->stream = stream;
    int status = set_up(self, options->isa, error);
    if (status < 0) {
        self->stream = NULL;
        spice_close(&self->base);
        return status;
    }
    *opened = &self->base;
    return 0;
}

static capture_rank spice_probe(const uint8_t *head, size_t size)
{
    return capture_spice_begins(head, size) ? CAPTURE_CERTAIN : CAPTURE_NO_MATCH;
}

const capture_format capture_spice_format = {"spice", spice_probe, spice_open};
