/* DSView captures (.dsl), versions 1 to 3.
 *
 * `header` names the saved channels as probeN, counting from 0. A logic channel's bit plane is in
 * the members L-N/0, L-N/1 and so on; version 1 has 16-bit samples in `data` instead. Oscilloscope
 * codes are in O-N/0, or interleaved in O-0/0, as those of data acquisition are in A-0/0. */
#include <math.h>
#include <stdio.h>

#include "capture/archive/settings.h"
#include "capture/samples/reader.h"
#include "lvds/util.h"

enum { MODE_LOGIC, MODE_SCOPE, MODE_ACQUISITION };
enum { OLD_SAMPLE_BYTES = 2, DIVISIONS = 10, FULL_SCALE_CODES = 255 };

typedef struct session {
    capture_archive *archive;
    capture_settings header;
    uint64_t mode, blocks;
    size_t probes[CAPTURE_MAX_SEPARATE_CHANNELS]; /* the numbers of those that were saved */
    size_t probe_count;
} session;

static const char *probe_name(const session *self, size_t index)
{
    return capture_settings_find_nth(&self->header, "probe", self->probes[index]);
}

static int open_series(const session *self, char kind, size_t number, capture_stream **opened,
                       lvds_error *error)
{
    char prefix[32];
    snprintf(prefix, sizeof prefix, "%c-%zu/", kind, number);
    capture_series series = {.prefix = prefix,
                             .promised = kind == 'L' ? (size_t)self->blocks : 0,
                             .sharers = self->probe_count};
    return capture_archive_series(self->archive, &series, opened, error);
}

static int add_old_samples(const session *self, capture_sampled *reader, lvds_error *error)
{
    capture_stream *stream;
    int status = capture_archive_member(self->archive, "data", &stream, error);
    if (status == 0)
        status = capture_sampled_add_samples(reader, stream, OLD_SAMPLE_BYTES, error);
    for (size_t i = 0; status == 0 && i < self->probe_count; i++)
        if (self->probes[i] < OLD_SAMPLE_BYTES * 8)
            status = capture_sampled_add(reader, (capture_sampled_channel){.bit = self->probes[i]},
                                         probe_name(self, i), error);
    return status;
}

static int add_planes(const session *self, capture_sampled *reader, lvds_error *error)
{
    int status = 0;
    for (size_t i = 0; status == 0 && i < self->probe_count; i++) {
        capture_sampled_channel plane = {.kind = CAPTURE_BIT_PLANE};
        status = open_series(self, 'L', self->probes[i], &plane.stream, error);
        if (status == 0)
            status = capture_sampled_add(reader, plane, probe_name(self, i), error);
    }
    return status;
}

static double probe_setting(const session *self, const char *key, size_t index, double otherwise)
{
    const char *text = capture_settings_find_nth(&self->header, key, self->probes[index]);
    double value = text ? lvds_strtod(text, NULL) : NAN;
    return value > 0 && value < 1e9 ? value : otherwise;
}

/* Codes count down the screen, and vDiv is in millivolts. */
static capture_sampled_channel volts_of(const session *self, size_t index, bool interleaved)
{
    double division_v =
        probe_setting(self, "vDiv", index, 1000) / 1000 * probe_setting(self, "vFactor", index, 1);
    return (capture_sampled_channel){.kind = CAPTURE_VOLTS,
                                     .stride = interleaved ? self->probe_count : 1,
                                     .offset = interleaved ? index : 0,
                                     .zero = (float)probe_setting(self, "vOffset", index, 128),
                                     .scale = (float)(-division_v * DIVISIONS / FULL_SCALE_CODES)};
}

static int add_volts(const session *self, capture_sampled *reader, lvds_error *error)
{
    char kind = self->mode == MODE_SCOPE ? 'O' : 'A', last[32];
    snprintf(last, sizeof last, "%c-%zu/0", kind, self->probes[self->probe_count - 1]);
    bool old = capture_archive_has(self->archive, "data");
    bool interleaved = !capture_archive_has(self->archive, last) &&
                       (self->mode == MODE_ACQUISITION || !self->archive->recovered);
    int status = 0;
    for (size_t i = 0; status == 0 && i < self->probe_count; i++) {
        capture_sampled_channel volts = volts_of(self, i, interleaved);
        status =
            old ? capture_archive_member(self->archive, "data", &volts.stream, error)
                : open_series(self, kind, interleaved ? 0 : self->probes[i], &volts.stream, error);
        if (status == 0)
            status = capture_sampled_add(reader, volts, probe_name(self, i), error);
    }
    return status;
}

static int read_header(session *self, capture_sampled_facts *facts, lvds_error *error)
{
    const capture_settings *header = &self->header;
    const char *name = self->archive->name;
    if (capture_settings_highest(header, "probe") >= CAPTURE_MAX_SEPARATE_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d channels", name,
                         CAPTURE_MAX_SEPARATE_CHANNELS);
    for (size_t n = 0; n < CAPTURE_MAX_SEPARATE_CHANNELS; n++)
        if (capture_settings_find_nth(header, "probe", n))
            self->probes[self->probe_count++] = n;
    if (!self->probe_count)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: it names no channels", name);
    uint64_t samples = 0;
    int status = capture_settings_number(header, "total samples", INT64_MAX, &samples, error);
    facts->stated_samples = (int64_t)samples;
    if (status == 0)
        status = capture_settings_number(header, "total blocks", INT32_MAX, &self->blocks, error);
    if (status == 0)
        status =
            capture_settings_number(header, "device mode", MODE_ACQUISITION, &self->mode, error);
    return status;
}

static int add_channels(capture_sampled *reader, void *context, lvds_error *error)
{
    const session *self = context;
    if (self->mode != MODE_LOGIC)
        return add_volts(self, reader, error);
    bool old = capture_archive_has(self->archive, "data");
    return (old ? add_old_samples : add_planes)(self, reader, error);
}

int capture_dsl_open(capture **opened, capture_archive *archive, const capture_options *options,
                     lvds_error *error)
{
    session self = {.archive = archive};
    capture_sampled_facts facts = {"dsl", archive->name, add_channels, &self,
                                   .damage = &archive->damage};
    int status = capture_settings_load(&self.header, archive, "header", "[header]", error);
    if (status == 0)
        status = read_header(&self, &facts, error);
    if (status == 0 && options->rate_hz <= 0)
        status = capture_settings_rate(&self.header, &facts.rate_hz, error);
    if (status == 0)
        status = capture_sampled_open(opened, &facts, options, error);
    capture_settings_free(&self.header);
    return status;
}
