#include "emu/decode/decoder.h"

#include <math.h>
#include <stdlib.h>

#include "emu/check/check.h"
#include "emu/decode/acquisition.h"
#include "emu/decode/eyes.h"
#include "emu/volts/controls.h"

struct emu_decoder {
    const capture_info *info;
    emu_decoder_options options;
    emu_acquisition acquisition;
    emu_i2c_monitor *i2c;
    emu_controls *controls; /* or NULL */
    emu_checker *checker;   /* or NULL */
    lvds_observer checks;   /* the checker's */
    emu_eyes eyes;
    render_picture *picture;
    lvds_error no_link; /* set if the link was given up, but other channels are still watched */
    bool narrowed;      /* the source has been told which channels are needed */

    /* Set once the link is known. */
    bool linked;
    emu_stages stages;
    int64_t next_index; /* of the frame after the last */
    lvds_measurements measurements;
    lvds_pixel_evidence evidence;
    lvds_fault_log log;
    bool processing;         /* this frame's pixels go through the picture stage */
    double last_frame_start; /* ticks; valid after the first frame */
};

static double period_ticks(const emu_decoder *self)
{
    const lvds_stat *periods = &self->measurements.stats[LVDS_PERIOD];
    return periods->count ? lvds_stat_mean(periods) : self->acquisition.found.detection.period;
}

/* --clock sets the time base from the clock's period in ticks. */
static double tick_seconds(const emu_decoder *self)
{
    double clock_hz = self->options.link.clock_hz;
    return clock_hz > 0 ? 1 / (clock_hz * period_ticks(self)) : self->stages.signal->tick_s;
}

/* 0 without a time base. */
static double bit_seconds(const emu_decoder *self)
{
    return period_ticks(self) * tick_seconds(self) / LVDS_SLOTS;
}

static bool begin_frame(void *context, const lvds_frame *frame)
{
    emu_decoder *self = context;
    render_settings *settings = &self->options.picture;
    const emu_decoder_hooks *hooks = &self->options.hooks;
    if (self->options.i2c)
        emu_i2c_monitor_apply(self->i2c, frame->start * emu_tick_scale(&self->acquisition.found),
                              settings);
    if (self->controls)
        emu_controls_apply(self->controls, frame->start * emu_tick_scale(&self->acquisition.found),
                           settings);
    if (hooks->frame_starts)
        hooks->frame_starts(hooks->context, frame->start, settings);
    double ticks =
        frame->index > self->options.first_index ? frame->start - self->last_frame_start : 0;
    double clock_hz = self->options.link.clock_hz;
    double interval_s = clock_hz > 0 ? ticks / (self->acquisition.found.detection.period * clock_hz)
                                     : ticks * self->stages.signal->tick_s;
    self->last_frame_start = frame->start;
    self->processing = render_picture_begin(self->picture, settings, frame->index, interval_s);
    return self->processing;
}

/* A line that the diagnosis examines, or that the picture cannot draw at once, goes to
 * process_line. */
static bool draw_line(void *context, const lvds_packed_line *line, int width, int y)
{
    emu_decoder *self = context;
    if (!render_picture_can_draw(self->picture, line) ||
        !lvds_pixel_evidence_skip(&self->evidence, &self->stages.link, width))
        return false;
    render_picture_draw(self->picture, line, y);
    return true;
}

static int process_line(void *context, const lvds_planes *line, int width, int y, bool damaged,
                        lvds_error *error)
{
    emu_decoder *self = context;
    if (!damaged)
        lvds_pixel_evidence_add(&self->evidence, &self->stages.link, line, width);
    return self->processing ? render_picture_line(self->picture, line, width, y, error) : 0;
}

static int give_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    emu_decoder *self = context;
    const emu_decoder_hooks *hooks = &self->options.hooks;
    self->next_index = frame->index + 1;
    lvds_fault_log_frame(&self->log, frame);
    if (self->checker)
        emu_checker_frame(self->checker, frame);
    int status = hooks->frame ? hooks->frame(hooks->context, frame, error) : 0;
    return LVDS_MIN(status, 0);
}

/* The signal itself is believed before what the recording or the panel says. */
static lvds_timing size_hint(const emu_decoder *self)
{
    const lvds_timing *recorded = &self->acquisition.declarations.file.timing;
    const lvds_timing *detected = &self->acquisition.found.detection.timing;
    const emu_panel *panel = self->options.link.panel;
    lvds_timing declared = recorded->vactive > 0 ? *recorded : panel ? panel->timing : *detected;
    bool agrees = detected->hactive <= 0 || detected->hactive == declared.hactive;
    return detected->vactive <= 0 && agrees ? declared : *detected;
}

static lvds_expected expected_of(const emu_decoder *self)
{
    const emu_panel *panel = self->options.link.panel, *likely = self->options.checks.likely_panel;
    if (panel)
        return emu_panel_expected(panel, self->stages.link.layout);
    lvds_expected expected = {NULL, lvds_timing_unknown(), NAN, NAN, NAN, NAN, NAN, NAN};
    if (likely) {
        lvds_expected stated = emu_panel_expected(likely, self->stages.link.layout);
        expected.setup_s = stated.setup_s;
        expected.hold_s = stated.hold_s;
    }
    return expected;
}

static lvds_signal timed_signal(const emu_decoder *self)
{
    lvds_signal signal = *self->stages.signal;
    signal.tick_s = tick_seconds(self);
    if (self->options.link.clock_hz > 0)
        signal.resolution_s = lvds_signal_resolution(self->stages.signal) * signal.tick_s;
    return signal;
}

static void judge(const emu_decoder *self, lvds_results *results)
{
    lvds_signal signal = timed_signal(self);
    lvds_expected expected = expected_of(self);
    lvds_precision precision =
        lvds_precision_of(&signal, &self->stages.link, self->acquisition.found.detection.period);
    lvds_judge_link(&precision, &self->measurements, &expected, results);
}

static void take_measurement(void *context, lvds_quantity quantity, double value,
                             const lvds_place *place)
{
    emu_decoder *self = context;
    lvds_fault_log_measured(&self->log, quantity, value, place->time);
    if (self->checks.measured)
        self->checks.measured(self->checks.context, quantity, value, place);
}

static void take_repeats(void *context, lvds_quantity quantity, double value,
                         const lvds_place *place, lvds_repeats repeats)
{
    emu_decoder *self = context;
    lvds_fault_log_repeated(&self->log, quantity, value, place->time, repeats);
    lvds_place later = *place;
    for (int i = 0; self->checks.measured && i < repeats.count; i++) {
        later.time += repeats.ticks;
        later.line++;
        self->checks.measured(self->checks.context, quantity, value, &later);
    }
}

static void take_event(void *context, lvds_event event, double time, int64_t count)
{
    lvds_fault_log_event(&((emu_decoder *)context)->log, event, time, count);
}

static void take_periods(void *context, const lvds_periods *periods)
{
    const lvds_observer *checks = &((emu_decoder *)context)->checks;
    checks->clocked(checks->context, periods);
}

static int take_words(void *context, const lvds_words *words, lvds_error *error)
{
    emu_decoder *self = context;
    const emu_decoder_hooks *hooks = &self->options.hooks;
    if (self->checker)
        emu_checker_words(self->checker, &self->stages.link, words);
    return hooks->words ? hooks->words(hooks->context, words, error) : 0;
}

static int open_stages(emu_decoder *self, lvds_error *error)
{
    const emu_decoder_options *options = &self->options;
    emu_stages_config config = {
        .info = self->info,
        .found = &self->acquisition.found,
        .framing = {.no_deskew = options->link.no_deskew,
                    .hint = size_hint(self),
                    .first_index = self->next_index,
                    .isa = options->isa,
                    .measurements = &self->measurements,
                    .hooks = {begin_frame, draw_line, process_line, give_frame, self}},
        .thorough = options->thorough,
        .words = {take_words, self},
        .spans = emu_eyes_observer(&self->eyes)};
    int status = emu_stages_open(&self->stages, &config, error);
    if (status < 0)
        return status;
    lvds_results limits;
    judge(self, &limits);
    lvds_fault_log_start(&self->log, &limits, self->acquisition.found.detection.period);
    return 0;
}

static int receive(void *context, const lvds_block *block, lvds_error *error)
{
    return emu_stages_push(&((emu_decoder *)context)->stages, block, error);
}

static int start_checker(emu_decoder *self, lvds_error *error)
{
    emu_report *report = malloc(sizeof *report);
    if (!report)
        return lvds_fail_memory(error);
    emu_decoder_report(self, report);
    emu_checker_link(self->checker, report);
    free(report);
    return 0;
}

/* The timing measured so far still holds; what was seen of each lane may be another lane's. */
static int end_provisional_link(emu_decoder *self, int64_t overlap, lvds_error *error)
{
    const emu_found *found = &self->acquisition.found;
    int status = emu_stages_finish(&self->stages, error);
    if (status < 0)
        return status;
    emu_stages_close(&self->stages);
    self->linked = false;
    self->evidence = (lvds_pixel_evidence){0};
    for (int p = 0; p < LVDS_MAX_PORTS; p++)
        self->measurements.ports[p] =
            (lvds_port_measurements){.glitches = self->measurements.ports[p].glitches};
    self->measurements.words -=
        llround((double)overlap / emu_tick_scale(found) / found->detection.period);
    return 0;
}

static int take_link(void *context, bool restart, int64_t overlap, lvds_error *error)
{
    emu_decoder *self = context;
    const emu_decoder_hooks *hooks = &self->options.hooks;
    int ports = self->linked ? self->stages.link.layout->port_count : 0;
    int status = restart && self->linked ? end_provisional_link(self, overlap, error) : 0;
    if (status < 0 || (restart && (status = open_stages(self, error)) < 0))
        return status;
    self->linked = true;
    status = emu_eyes_link(&self->eyes, &self->acquisition.found, &self->options,
                           self->acquisition.state == EMU_SETTLED, bit_seconds(self), error);
    if (status == 0 && self->checker && ports != self->stages.link.layout->port_count)
        status = start_checker(self, error);
    return status == 0 && hooks->linked ? hooks->linked(hooks->context, error) : status;
}

static int open_checker(emu_decoder *self, lvds_error *error)
{
    const emu_decoder_options *options = &self->options;
    const emu_panel *panel =
        options->link.panel ? options->link.panel : options->checks.likely_panel;
    if (!panel ||
        !(options->thorough || (options->sync_skew && panel->limits[EMU_SKEW_LEFT_RIGHT].stated)))
        return 0;
    int status =
        emu_checker_open(&self->checker, panel, &self->info->signal, &options->checks, error);
    if (status == 0)
        self->checks = emu_checker_observer(self->checker);
    if (self->checks.clocked)
        self->measurements.observer.clocked = take_periods;
    return status;
}

/* A capture slow enough to span a power sequence or I2C traffic seldom shows the link too. */
static bool checks_other_channels(const emu_decoder *self)
{
    return emu_check_names_rails(&self->options.checks) || self->options.checks.i2c;
}

int emu_decoder_open(emu_decoder **opened, const capture_info *info,
                     const emu_decoder_options *options, lvds_error *error)
{
    emu_decoder *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->info = info;
    self->next_index = options->first_index;
    self->options = *options;
    self->measurements.observer =
        (lvds_observer){take_measurement, take_repeats, take_event, self, NULL};
    int status = emu_acquisition_init(&self->acquisition, info, &self->options,
                                      (emu_acquisition_sink){take_link, receive, self}, error);
    if (status == 0)
        status = render_picture_open(&self->picture, options->isa, error);
    const char *bus = options->i2c ? options->i2c : options->checks.i2c;
    if (status == 0 && bus)
        status =
            emu_i2c_monitor_open(&self->i2c, &info->signal, bus, options->checks.i2c_hooks, error);
    if (status == 0)
        status =
            emu_controls_open(&self->controls, &info->signal, options->vcont, options->vdim, error);
    if (status == 0)
        status = open_checker(self, error);
    if (status == 0 && options->eyes)
        status = emu_eyes_open(&self->eyes, &info->signal, error);
    if (status < 0)
        emu_decoder_close(&self);
    *opened = self;
    return status;
}

int emu_decoder_push(emu_decoder *self, const lvds_block *block, lvds_error *error)
{
    const emu_decoder_hooks *hooks = &self->options.hooks;
    int status = hooks->block ? hooks->block(hooks->context, block, error) : 0;
    if (status >= 0 && self->i2c)
        status = emu_i2c_monitor_push(self->i2c, block, error);
    if (status >= 0 && self->checker)
        emu_checker_block(self->checker, block);
    if (status < 0 || *self->no_link.message)
        return LVDS_MIN(status, 0);
    status = emu_acquisition_push(&self->acquisition, block, error);
    if (status == LVDS_ERR_NO_LINK && !self->linked && error && checks_other_channels(self)) {
        self->no_link = *error;
        return 0;
    }
    return status;
}

int emu_decoder_finish(emu_decoder *self, lvds_error *error)
{
    int status = self->i2c ? emu_i2c_monitor_finish(self->i2c, error) : 0;
    if (status < 0)
        return status;
    if (*self->no_link.message)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s", self->no_link.message);
    status = emu_acquisition_finish(&self->acquisition, error);
    return status < 0 || !self->linked ? status : emu_stages_finish(&self->stages, error);
}

static int narrow(emu_decoder *self, capture *source, lvds_error *error)
{
    bool *wanted = calloc(self->stages.signal->channel_count, sizeof *wanted);
    if (!wanted)
        return lvds_fail_memory(error);
    for (int p = 0; p < self->stages.link.layout->port_count; p++) {
        const lvds_port *port = &self->stages.link.ports[p];
        for (int wire = 0; wire <= port->lane_count; wire++) {
            int channel = wire ? port->lanes[wire - 1].channel : port->clock;
            const lvds_volts *volts =
                channel >= 0 ? self->stages.signal->channels[channel].volts : NULL;
            if (channel >= 0)
                wanted[channel] = true;
            if (volts && volts->partner >= 0)
                wanted[volts->partner] = true;
        }
    }
    if (self->i2c)
        emu_i2c_monitor_want(self->i2c, wanted);
    if (self->controls)
        emu_controls_want(self->controls, wanted);
    capture_select(source, wanted);
    free(wanted);
    self->narrowed = true;
    return 0;
}

/* Hands out the samples behind the block that was just read. */
static int read_voltages(emu_decoder *self, capture *source, const lvds_block *block,
                         lvds_error *error)
{
    int status = emu_eyes_read(&self->eyes, source, block, error);
    if (status == 0 && self->checker)
        status = emu_checker_read(self->checker, source, block, error);
    if (status == 0 && self->i2c)
        status = emu_i2c_monitor_read(self->i2c, source, error);
    if (status == 0 && self->controls)
        status = emu_controls_read(self->controls, source, error);
    return status;
}

int emu_decoder_step(emu_decoder *self, capture *source, lvds_error *error)
{
    lvds_block block;
    int status = capture_read(source, &block, error);
    if (status == 0) {
        status = emu_decoder_finish(self, error);
        return status < 0 ? status
                          : emu_eyes_finish(&self->eyes, source, &self->acquisition.found,
                                            self->options.isa, error);
    }
    if (status < 0) {
        /* The damage is the news, unless the frames before it could not be written. */
        lvds_error later;
        if (emu_decoder_finish(self, &later) == LVDS_ERR_OUTPUT)
            return lvds_fail(error, LVDS_ERR_OUTPUT, "%s", later.message);
        return status;
    }
    if ((status = read_voltages(self, source, &block, error)) == 0)
        status = emu_decoder_push(self, &block, error);
    if (status == 0 && self->acquisition.state == EMU_SETTLED && !self->narrowed &&
        !self->stages.word_lanes && !self->options.all_channels && !checks_other_channels(self))
        status = narrow(self, source, error);
    return status < 0 ? status : 1;
}

static void report_link(const emu_decoder *self, emu_report *report)
{
    report->signal = timed_signal(self);
    report->from_words = self->stages.word_lanes != NULL;
    report->words = self->acquisition.found.words;
    report->provisional = self->acquisition.state != EMU_SETTLED;
    report->tick_scale = emu_tick_scale(&self->acquisition.found);
    if (self->eyes.meter)
        lvds_eye_meter_result(self->eyes.meter, bit_seconds(self), &report->eyes);
    report->detection = self->acquisition.found.detection;
    report->measurements = self->measurements;
    report->timing =
        lvds_measured_timing(&self->measurements, self->stages.link.layout, report->signal.tick_s);
    if (!lvds_link_has_de(&self->stages.link))
        report->timing.htotal = report->detection.timing.htotal;
    lvds_expected expected = expected_of(self);
    judge(self, &report->results);
    lvds_diagnose(&report->signal, &report->detection, &report->measurements, &self->evidence,
                  &self->log, &expected, &report->results, &report->findings);
}

bool emu_decoder_report(const emu_decoder *self, emu_report *report)
{
    report->findings.count = report->checks.count = 0;
    report->eyes.count = 0;
    if (self->linked)
        report_link(self, report);
    else
        report->findings = self->acquisition.found.without_link;
    if (self->checker)
        emu_checker_table(self->checker, self->linked ? report : NULL, &report->checks);
    const emu_check_options *asked = &self->options.checks;
    report->has_i2c = asked->i2c || asked->i2c_elsewhere;
    if (asked->i2c)
        emu_i2c_monitor_summarise(self->i2c, &report->i2c);
    else if (asked->i2c_elsewhere)
        report->i2c = *asked->i2c_elsewhere;
    if (self->checker && report->has_i2c)
        emu_check_add_i2c(&report->checks, &report->i2c);
    if (self->linked)
        emu_find_sync_skew(report);
    if (!self->options.thorough)
        report->checks.count = 0;
    if (self->linked && self->options.link.panel)
        emu_name_pins(self->options.link.panel, report);
    return self->linked;
}

int emu_decoder_occurrences(const emu_decoder *self, const lvds_finding *finding,
                            lvds_occurrence **list, size_t *count, lvds_error *error)
{
    return lvds_fault_log_list(&self->log, &self->measurements, finding, list, count, error);
}

void emu_decoder_close(emu_decoder **decoder)
{
    emu_decoder *self = *decoder;
    if (!self)
        return;
    emu_stages_close(&self->stages);
    render_picture_close(&self->picture);
    emu_i2c_monitor_close(&self->i2c);
    emu_controls_close(&self->controls);
    emu_checker_close(&self->checker);
    lvds_eye_meter_close(&self->eyes.meter);
    lvds_fault_log_release(&self->log);
    emu_acquisition_release(&self->acquisition);
    free(self);
    *decoder = NULL;
}
