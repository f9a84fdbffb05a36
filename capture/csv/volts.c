/* The capture for a CSV file with volts, which are thresholded into edges. */
#include <math.h>
#include <stdlib.h>

#include "capture/csv/samples.h"
#include "capture/samples/signal.h"

#define TICKS CAPTURE_THRESHOLD_TICKS

typedef struct reader {
    capture base;
    capture_heading heading;
    capture_csv_samples samples;
    capture_threshold *threshold;
    capture_row_scale scale;
    capture_row_slicer *slicer;
    int64_t body_offset;
} reader;

static void read_rows(void *context)
{
    capture_csv_samples_read(&((reader *)context)->samples);
}

static int rewind_rows(void *context, lvds_error *error)
{
    reader *self = context;
    capture_csv_samples_rewind(&self->samples, self->heading.line);
    return capture_text_seek(&self->heading.text, self->body_offset, error);
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    return capture_row_slicer_read(((reader *)base)->slicer, block, error);
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    return capture_row_slicer_seek(((reader *)base)->slicer, tick, error);
}

static int voltages_of(capture *base, size_t channel, lvds_voltages *voltages, lvds_error *error)
{
    (void)error;
    *voltages = capture_row_slicer_voltages(((reader *)base)->slicer, channel);
    return 1;
}

static double progress(const capture *base)
{
    return capture_stream_progress(((const reader *)base)->heading.text.stream);
}

static void release(reader *self)
{
    capture_row_slicer_close(&self->slicer);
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

/* The step between the first rows, in units; sets `uneven` if they do not keep to it. */
static double measure_step(reader *self, double stated)
{
    const capture_csv_samples *samples = &self->samples;
    double first = samples->rows.count ? samples->rows.times[0] : 0,
           span = samples->last_time - first;
    if (samples->rows.count < 2 || span < 1e-30)
        return stated > 0 ? stated : 1;
    double step = span / (double)(samples->rows.count - 1);
    double error = samples->rounding + fmax(fabs(first), fabs(samples->last_time)) * 0x1p-22;
    for (size_t i = 0; i < samples->rows.count; i++)
        self->scale.uneven |=
            fabs(samples->rows.times[i] - first - (double)i * step) > step / 4 + error;
    double slack = fmin(error / span, 0.01);
    if (self->scale.uneven)
        return step;
    return fabs(stated / step - 1) <= fmax(slack, 1e-3) ? stated : capture_roundest(step, slack);
}

static void set_time_base(reader *self, double rate_hz)
{
    const capture_csv_layout *layout = self->samples.layout;
    capture_info *info = &self->base.info;
    double unit_s = layout->unit_s > 0 ? layout->unit_s : info->signal.tick_s;
    double step = measure_step(self, unit_s > 0 ? layout->step_s / unit_s : 0);
    double ticks = self->scale.uneven ? CAPTURE_UNEVEN_TICKS : TICKS, step_s = step * unit_s;
    self->samples.step = self->scale.uneven ? 0 : step;
    self->scale.ticks_per_unit = ticks / step;
    self->scale.first_tick = step_s > 0 ? layout->first_s / step_s * ticks : 0;
    step_s = rate_hz > 0 && !self->scale.uneven ? 1 / rate_hz : step_s;
    info->samplerate_hz =
        step_s > 0 && !self->scale.uneven ? capture_roundest(1 / step_s, 1e-12) : 0;
    info->signal.tick_s = step_s / ticks;
    info->signal.resolution_s =
        self->scale.uneven ? 0 : step_s / (layout->has_logic ? 1 : CAPTURE_THRESHOLD_PLACES);
    info->length_known =
        self->samples.rows.ended && self->samples.rows.count > 0 && !self->scale.uneven;
    if (info->length_known) {
        info->start = capture_row_tick(&self->scale, self->samples.rows.times[0]);
        info->end = info->start + (int64_t)self->samples.rows.count * TICKS;
    }
}

static int set_up(reader *self, const capture_options *options, lvds_error *error)
{
    capture_heading *heading = &self->heading;
    const capture_csv_layout *layout = heading->syntax;
    int status = capture_heading_finish(heading, &self->base.info, error);
    if (status < 0)
        return status;
    if (capture_threshold_open(&self->threshold, heading->channels.count, options->isa, error) < 0)
        return capture_text_locate(&heading->text, heading->line, error);
    if ((status = capture_csv_samples_open(&self->samples, heading, error)) < 0)
        return status;
    self->body_offset = heading->text.offset;
    read_rows(self);
    set_time_base(self, options->rate_hz);
    if (self->samples.any_clipped && !self->base.info.warning)
        self->base.info.warning = "some samples are off the oscilloscope's scale, so the true "
                                  "swing is larger than it seems";
    capture_row_source source = {&self->samples.rows, heading->channels.count, read_rows,
                                 rewind_rows, self};
    status = capture_row_slicer_open(&self->slicer, &source, &self->scale, self->threshold, error);
    for (size_t c = 0; status == 0 && c < layout->column_count; c++) {
        uint32_t wire = layout->columns[c].wire;
        if (layout->columns[c].role == CAPTURE_CSV_VOLTS)
            heading->channels.list[wire].volts = capture_row_slicer_volts(self->slicer, wire);
    }
    for (size_t c = 0; status == 0 && c < heading->channels.count; c++)
        if (!heading->channels.list[c].volts)
            capture_threshold_take_as_logic(self->threshold, c);
    return status;
}

int capture_csv_open_volts(capture **opened, capture_heading *heading,
                           const capture_options *options, lvds_error *error)
{
    static const capture_ops ops = {read_block, NULL, seek, progress, close_reader, voltages_of};
    reader *self = calloc(1, sizeof *self);
    if (!self) {
        capture_heading_release(heading, &capture_csv_grammar);
        return lvds_fail_memory(error);
    }
    self->base.ops = &ops;
    self->heading = *heading;
    int status = set_up(self, options, error);
    if (status < 0)
        release(self);
    else
        *opened = &self->base;
    return status;
}
