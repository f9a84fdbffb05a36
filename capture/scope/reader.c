#include "capture/scope/reader.h"

#include <stdio.h>
#include <stdlib.h>

#include "capture/analog/threshold.h"
#include "capture/samples/signal.h"
#include "capture/scope/samples.h"

#define TICKS CAPTURE_THRESHOLD_TICKS
#define CHANNELS CAPTURE_THRESHOLD_MAX_CHANNELS

typedef struct channel {
    capture_record *record;
    const capture_waveform *waveform;
    int bit; /* of a logic waveform, whose bits are neighbours here */
} channel;

typedef struct stretch {
    int64_t start, samples; /* in ticks, and of the longest waveform */
} stretch;

typedef struct reader {
    capture base;
    char *name;
    capture_stream *stream; /* with `record`, unless it joins `parts` */
    capture_record record;
    capture *parts[CHANNELS];
    size_t part_count;

    capture_names names;
    channel channels[CHANNELS];
    float *volts[CHANNELS]; /* or codes */
    capture_threshold_input inputs[CHANNELS];
    stretch *stretches; /* one for each segment */
    size_t stretch_count;
    const lvds_error *damage; /* to report after the last */

    capture_sample_reader samples;
    capture_threshold *threshold;
    size_t current;
    int64_t position; /* the next sample of that stretch */
    bool after_gap;
} reader;

static void enter(reader *self, size_t index, int64_t position)
{
    self->current = index;
    self->position = position;
    if (index < self->stretch_count)
        capture_threshold_restart(self->threshold, self->stretches[index].start + position * TICKS);
}

/* A waveform that is shorter than the others has missing samples. */
static int read_channel(reader *self, size_t c, size_t count, lvds_error *error)
{
    const channel *from = &self->channels[c];
    const capture_waveform *waveform = from->waveform;
    int64_t left =
        capture_record_samples_held(from->record, waveform, self->current) - self->position;
    size_t held = (size_t)LVDS_CLAMP(left, 0, (int64_t)count);
    int64_t offset =
        held ? waveform->segments[self->current].offset + self->position * (int64_t)waveform->stride
             : 0;
    bool coded = held == count && capture_holds_codes(waveform);
    self->inputs[c].volts = coded ? NULL : self->volts[c];
    if (coded)
        return capture_read_codes(&self->samples, from->record, waveform, offset, count,
                                  (uint8_t *)self->volts[c], &self->inputs[c].codes, error);
    for (size_t i = held; i < count; i++)
        self->volts[c][i] = NAN;
    int status = held ? capture_read_samples(&self->samples, from->record, waveform, offset, held,
                                             self->volts[c], error)
                      : 0;
    for (size_t bit = (size_t)waveform->bits; status == 0 && bit-- > 0;) {
        capture_pick_bit(self->volts[c], count, (int)bit, self->volts[c + bit]);
        self->inputs[c + bit].volts = self->volts[c + bit];
    }
    return status;
}

static int scope_read(capture *base, lvds_block *block, lvds_error *error)
{
    reader *self = (reader *)base;
    while (self->current < self->stretch_count) {
        int64_t left = self->stretches[self->current].samples - self->position;
        size_t count = (size_t)LVDS_MIN(left, CAPTURE_THRESHOLD_BLOCK);
        if (left < 0) {
            enter(self, self->current + 1, 0);
            self->after_gap = true;
            continue;
        }
        int status = 0;
        for (size_t c = 0; status == 0 && count && c < self->names.count; c++)
            status = self->channels[c].bit == 0 ? read_channel(self, c, count, error) : 0;
        if (status == 0)
            status = capture_threshold_edges_of(self->threshold, self->inputs, count, block, error);
        if (status < 0)
            return status;
        /* A count of 0 has flushed the stretch, which a position past its end then records. */
        self->position += count ? (int64_t)count : 1;
        if (status > 0) {
            block->after_gap = self->after_gap;
            self->after_gap = false;
            return 1;
        }
    }
    return self->damage ? lvds_fail(error, self->damage->status, "%s", self->damage->message) : 0;
}

static int scope_seek(capture *base, int64_t tick, lvds_error *error)
{
    (void)error;
    reader *self = (reader *)base;
    size_t index = 0;
    while (index + 1 < self->stretch_count && self->stretches[index + 1].start <= tick)
        index++;
    const stretch *found = &self->stretches[index];
    tick = LVDS_CLAMP(tick, found->start, found->start + (found->samples - 1) * TICKS);
    /* Blocks are cut where they were, so that their levels are learnt as they were. */
    enter(self, index,
          (tick - found->start) / TICKS / CAPTURE_THRESHOLD_BLOCK * CAPTURE_THRESHOLD_BLOCK);
    if (index == 0 && self->position == 0)
        capture_threshold_forget(self->threshold);
    self->after_gap = false;
    return 0;
}

static double scope_progress(const capture *base)
{
    const reader *self = (const reader *)base;
    if (self->current >= self->stretch_count)
        return 1;
    double share = fmin((double)self->position / (double)self->stretches[self->current].samples, 1);
    return ((double)self->current + share) / (double)self->stretch_count;
}

static int scope_voltages(capture *base, size_t index, lvds_voltages *voltages, lvds_error *error)
{
    (void)error;
    *voltages = capture_threshold_voltages(((reader *)base)->threshold, index);
    return 1;
}

static void scope_close(capture *base)
{
    reader *self = (reader *)base;
    for (size_t i = 0; i < self->part_count; i++)
        capture_close(&self->parts[i]);
    for (size_t c = 0; c < CHANNELS; c++)
        free(self->volts[c]);
    capture_threshold_close(&self->threshold);
    capture_sample_reader_free(&self->samples);
    capture_names_free(&self->names);
    capture_record_free(&self->record);
    capture_stream_close(&self->stream);
    free(self->stretches);
    free(self->name);
    free(self);
}

static const capture_ops ops = {scope_read,     NULL,        scope_seek,
                                scope_progress, scope_close, scope_voltages};

static int add_channel(reader *self, channel added, const char *name, lvds_error *error)
{
    size_t c = self->names.count;
    if (c == CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d channels",
                         self->name, CHANNELS);
    self->channels[c] = added;
    self->volts[c] = lvds_alloc_untouched(CAPTURE_THRESHOLD_BLOCK * sizeof(float));
    if (added.record->damage.status && !self->damage)
        self->damage = &added.record->damage;
    if (*added.record->warning && !self->base.info.warning)
        self->base.info.warning = added.record->warning;
    return self->volts[c] ? capture_names_add(&self->names, name, error) : lvds_fail_memory(error);
}

static int add_own_channels(reader *self, lvds_error *error)
{
    int status = 0;
    for (size_t i = 0; i < self->record.count; i++) {
        const capture_waveform *waveform = &self->record.waveforms[i];
        for (int bit = 0; status == 0 && bit < LVDS_MAX(waveform->bits, 1); bit++) {
            char numbered[16];
            snprintf(numbered, sizeof numbered, "D%d", waveform->first_bit + bit);
            status = add_channel(self, (channel){&self->record, waveform, bit},
                                 waveform->bits ? numbered : waveform->name, error);
        }
    }
    return status;
}

/* Damage ends the record where the first waveform runs out, and `*last` says so. */
static int64_t samples_in(const reader *self, size_t segment, bool *last)
{
    int64_t longest = 0, before_damage = INT64_MAX;
    for (const channel *from = self->channels; from < self->channels + self->names.count; from++) {
        int64_t held = capture_record_samples_held(from->record, from->waveform, segment);
        longest = LVDS_MAX(longest, held);
        if (from->record->damage.status)
            before_damage = LVDS_MIN(before_damage, held);
    }
    *last = before_damage < longest;
    return LVDS_MIN(longest, before_damage);
}

/* How much later than the earliest channel this one is sampled, in seconds. */
static double lag_of(const reader *self, size_t c)
{
    double earliest = INFINITY;
    for (size_t other = 0; other < self->names.count; other++)
        earliest = fmin(earliest, self->channels[other].waveform->segments->first_s);
    return self->channels[c].waveform->segments->first_s - earliest;
}

/* A segment whose time is not known, or not later, is put just after the one before. */
static int lay_out_stretches(reader *self, lvds_error *error)
{
    size_t guide = 0;
    for (size_t c = 0; c < self->names.count; c++)
        if (self->channels[c].waveform->segment_count >
            self->channels[guide].waveform->segment_count)
            guide = c;
    const capture_waveform *waveform = self->channels[guide].waveform;
    if (!(self->stretches = calloc(waveform->segment_count, sizeof *self->stretches)))
        return lvds_fail_memory(error);
    double lag_s = lag_of(self, guide);
    int64_t earliest = INT64_MIN;
    bool last = false;
    for (size_t s = 0; s < waveform->segment_count && !last; s++) {
        int64_t start = llround((waveform->segments[s].first_s - lag_s) / waveform->step_s * TICKS);
        stretch next = {LVDS_MAX(start, earliest), samples_in(self, s, &last)};
        if (next.samples == 0)
            break;
        self->stretches[self->stretch_count++] = next;
        self->base.info.end = next.start + next.samples * TICKS;
        earliest = self->base.info.end + TICKS;
    }
    self->base.info.start = self->stretches->start;
    return 0;
}

static int start(reader *self, const capture_options *options, lvds_error *error)
{
    size_t count = self->names.count;
    int status = lay_out_stretches(self, error);
    if (status < 0 ||
        (status = capture_threshold_open(&self->threshold, count, options->isa, error)) < 0)
        return status;
    double step_s = self->channels->waveform->step_s;
    bool any_logic = false;
    for (size_t c = 0; c < count; c++) {
        long lag = lround(lag_of(self, c) / step_s * TICKS);
        capture_threshold_delay(self->threshold, c, (int)LVDS_MIN(lag, TICKS - 1));
        any_logic |= self->channels[c].waveform->bits > 0;
        if (self->channels[c].waveform->bits)
            capture_threshold_take_as_logic(self->threshold, c);
        else
            self->names.items[c].volts = capture_threshold_volts(self->threshold, c);
    }
    capture_info *info = &self->base.info;
    info->signal =
        (lvds_signal){.form = LVDS_EDGES, .channel_count = count, .channels = self->names.items};
    capture_set_rate(info, capture_roundest(1 / step_s, 1e-12), TICKS, options);
    info->signal.resolution_s /= any_logic ? 1 : CAPTURE_THRESHOLD_PLACES;
    info->seekable = info->length_known = true;
    capture_sample_reader_init(&self->samples, options->isa);
    enter(self, 0, 0);
    return 0;
}

static reader *new_reader(const char *name, const char *format)
{
    reader *self = calloc(1, sizeof *self);
    if (self && (self->name = strdup(name))) {
        self->base = (capture){&ops, {.name = self->name, .format = format}};
        return self;
    }
    free(self);
    return NULL;
}

int capture_scope_open(capture **opened, const char *format, capture_record_parser *parse,
                       capture_stream *stream, const capture_options *options, lvds_error *error)
{
    reader *self = new_reader(capture_stream_name(stream), format);
    if (!self)
        return lvds_fail_memory(error);
    int status = capture_record_use(&self->record, stream, false, error);
    if (status < 0 || (status = parse(&self->record, options, error)) < 0 ||
        (status = capture_record_finish(&self->record, error)) < 0 ||
        (status = add_own_channels(self, error)) < 0 ||
        (status = start(self, options, error)) < 0) {
        scope_close(&self->base);
        return status;
    }
    self->stream = stream;
    *opened = &self->base;
    return 0;
}

bool capture_scope_can_join(capture *const *parts, size_t count)
{
    size_t channels = 0;
    for (size_t i = 0; i < count; i++) {
        if (parts[i]->ops != &ops || (channels += parts[i]->info.signal.channel_count) > CHANNELS)
            return false;
        for (size_t other = 0; other < i; other++)
            if (!capture_waveforms_in_step(((reader *)parts[i])->channels->waveform,
                                           ((reader *)parts[other])->channels->waveform))
                return false;
    }
    return true;
}

int capture_scope_join(capture **opened, const char *name, capture *const *parts, size_t count,
                       const capture_options *options, lvds_error *error)
{
    reader *self = new_reader(name, parts[0]->info.format);
    if (!self)
        return lvds_fail_memory(error);
    int status = 0;
    for (size_t i = 0; i < count; i++) {
        const reader *part = (const reader *)parts[i];
        for (size_t c = 0; status == 0 && c < part->names.count; c++) {
            char own[CAPTURE_JOINED_NAME_SIZE];
            status = add_channel(self, part->channels[c],
                                 capture_joined_name(parts, count, i, c, own), error);
        }
    }
    if (status < 0 || (status = start(self, options, error)) < 0) {
        scope_close(&self->base);
        return status;
    }
    for (; self->part_count < count; self->part_count++)
        self->parts[self->part_count] = parts[self->part_count];
    *opened = &self->base;
    return 0;
}
