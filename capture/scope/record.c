#include "capture/scope/record.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/io/input.h"
#include "capture/samples/signal.h"
#include "lvds/util.h"

#define SHORTEST_STEP_S 1e-15
#define LONGEST_STEP_S 1e6
#define FURTHEST_SAMPLE 0x1p52 /* from time zero */
#define SINGLE_PRECISION 0x1p-23

size_t capture_sample_bytes(capture_sample_type type)
{
    static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 4, 8};
    return sizes[type];
}

double capture_load_number(const uint8_t *from, capture_sample_type type, bool big_endian)
{
    size_t size = capture_sample_bytes(type);
    union {
        uint64_t bits;
        float single;
        double wide;
    } number = {0};
    for (size_t i = 0; i < size; i++)
        number.bits |= (uint64_t)from[big_endian ? size - 1 - i : i] << 8 * i;
    switch (type) {
    case CAPTURE_I8:
        return (int8_t)number.bits;
    case CAPTURE_I16:
        return (int16_t)number.bits;
    case CAPTURE_I32:
        return (int32_t)number.bits;
    case CAPTURE_F32:
        return number.single;
    case CAPTURE_F64:
        return number.wide;
    default:
        return (double)number.bits;
    }
}

int capture_record_use(capture_record *self, capture_stream *stream, bool owned, lvds_error *error)
{
    capture_stream *plain = stream;
    int status = 0;
    if (capture_stream_size(stream) < 0) {
        status = capture_stream_temporary_copy(&plain, stream, &self->damage, error);
        if (owned)
            capture_stream_close(&stream);
        owned = true;
    }
    if (status < 0)
        return status;
    if (self->owns_stream)
        capture_stream_close(&self->stream);
    self->stream = plain;
    self->owns_stream = owned;
    return 0;
}

ssize_t capture_record_read_some(capture_record *self, int64_t offset, void *into, size_t size,
                                 lvds_error *error)
{
    ssize_t count = capture_stream_seek(self->stream, offset, error);
    if (count == 0)
        count = capture_stream_read(self->stream, into, size, error);
    if (count >= 0)
        memset((uint8_t *)into + count, 0, size - (size_t)count);
    return count;
}

int capture_record_read(capture_record *self, int64_t offset, void *into, size_t size,
                        lvds_error *error)
{
    ssize_t count = capture_record_read_some(self, offset, into, size, error);
    if (count < 0 || (size_t)count == size)
        return (int)LVDS_MIN(count, 0);
    return capture_record_refuse_at(self, capture_stream_size(self->stream), error,
                                    "the file is cut short, before the end of a header; save or "
                                    "copy it again");
}

int capture_record_refuse(const capture_record *self, lvds_error *error, const char *what)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "%s: %s", capture_stream_name(self->stream), what);
}

int capture_record_refuse_at(const capture_record *self, int64_t offset, lvds_error *error,
                             const char *what)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "%s: at byte %" PRId64 ": %s",
                     capture_stream_name(self->stream), offset, what);
}

void capture_record_note_damage(capture_record *self, int64_t offset, const char *what)
{
    if (!self->damage.status)
        capture_record_refuse_at(self, offset, &self->damage, what);
}

void capture_record_leave_out(capture_record *self, const char *name, const char *why)
{
    if (!*self->warning)
        lvds_append(self->warning, sizeof self->warning, "the waveform '%s' is left out: %s", name,
                    why);
}

void capture_copy_label(char label[CAPTURE_STEM_SIZE], const void *field, size_t size)
{
    const uint8_t *text = field;
    size_t length = 0;
    for (size_t i = 0; i < size && text[i] && length < CAPTURE_STEM_SIZE - 1; i++)
        if (length || text[i] > ' ')
            label[length++] = (char)(text[i] < ' ' || text[i] == 0x7f ? ' ' : text[i]);
    while (length && label[length - 1] == ' ')
        length--;
    label[length] = '\0';
}

int capture_record_add(capture_record *self, const capture_waveform *waveform, lvds_error *error)
{
    if (self->count == LVDS_COUNT(self->waveforms))
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d waveforms",
                         capture_stream_name(self->stream), CAPTURE_MAX_ANALOG_CHANNELS);
    if (!(waveform->step_s >= SHORTEST_STEP_S && waveform->step_s <= LONGEST_STEP_S))
        return capture_record_refuse(self, error,
                                     "the time between samples in its header makes no sense");
    if (!isfinite(waveform->scale + waveform->offset) || waveform->scale == 0)
        return capture_record_refuse(self, error,
                                     "the scale of volts in its header makes no sense");
    capture_waveform *added = &self->waveforms[self->count++];
    *added = *waveform;
    /* Some instruments hold the step in single precision. */
    added->step_s = capture_roundest(added->step_s, SINGLE_PRECISION);
    added->stride = added->stride ? added->stride : capture_sample_bytes(added->type);
    if (!*added->name)
        capture_file_stem(capture_stream_name(self->stream), added->name);
    return 0;
}

int capture_record_add_segment(capture_record *self, size_t waveform, capture_segment segment,
                               lvds_error *error)
{
    capture_waveform *to = &self->waveforms[waveform];
    if (self->segment_total == CAPTURE_MAX_SEGMENTS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d segments",
                         capture_stream_name(self->stream), CAPTURE_MAX_SEGMENTS);
    if (segment.offset < 0 || segment.samples < 0 ||
        !(fabs(segment.first_s / to->step_s) < FURTHEST_SAMPLE))
        return capture_record_refuse(self, error,
                                     "a time or a length in its header makes no sense");
    int status = lvds_reserve(&to->segments, &to->segment_capacity, to->segment_count + 1,
                              sizeof segment, error);
    if (status < 0)
        return status;
    to->segments[to->segment_count++] = segment;
    self->segment_total++;
    return 0;
}

int64_t capture_record_samples_held(const capture_record *self, const capture_waveform *waveform,
                                    size_t segment)
{
    if (segment >= waveform->segment_count)
        return 0;
    const capture_segment *stated = &waveform->segments[segment];
    int64_t spare = capture_stream_size(self->stream) - stated->offset - waveform->twin -
                    (int64_t)capture_sample_bytes(waveform->type);
    return spare < 0 ? 0 : LVDS_MIN(spare / (int64_t)waveform->stride + 1, stated->samples);
}

bool capture_waveforms_in_step(const capture_waveform *a, const capture_waveform *b)
{
    bool same = fabs(a->step_s / b->step_s - 1) < 1e-12;
    for (size_t s = 0; same && s < LVDS_MIN(a->segment_count, b->segment_count); s++)
        same = fabs(a->segments[s].first_s - b->segments[s].first_s) < a->step_s;
    return same;
}

static void note_cut(capture_record *self, const capture_waveform *waveform)
{
    int64_t held = 0, stated = 0;
    for (size_t s = 0; s < waveform->segment_count; s++) {
        held += capture_record_samples_held(self, waveform, s);
        stated += waveform->segments[s].samples;
    }
    char what[CAPTURE_STEM_SIZE + 128];
    snprintf(what, sizeof what,
             "the file is cut short, after %" PRId64 " of the %" PRId64
             " samples of %s; save or copy it again",
             held, stated, waveform->name);
    if (held < stated)
        capture_record_note_damage(self, capture_stream_size(self->stream), what);
}

static bool is_kept(capture_record *self, const capture_waveform *waveform, size_t kept)
{
    note_cut(self, waveform);
    if (capture_record_samples_held(self, waveform, 0) == 0) {
        capture_record_leave_out(self, waveform->name, "it has no samples");
        return false;
    }
    if (kept && !capture_waveforms_in_step(self->waveforms, waveform)) {
        capture_record_leave_out(self, waveform->name,
                                 "it was not sampled in step with the first; save it on its own");
        return false;
    }
    if (waveform->twin && !*self->warning)
        lvds_append(self->warning, sizeof self->warning,
                    "it was taken with peak detection or as an envelope, so the mean of each "
                    "highest and lowest value is used; plain sampling is more exact");
    return true;
}

int capture_record_finish(capture_record *self, lvds_error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (is_kept(self, &self->waveforms[i], kept))
            self->waveforms[kept++] = self->waveforms[i];
        else
            free(self->waveforms[i].segments);
    }
    self->count = kept;
    if (kept)
        return 0;
    if (self->damage.status)
        return lvds_fail(error, self->damage.status, "%s", self->damage.message);
    return lvds_fail(error, LVDS_ERR_INPUT, "%s: it holds no samples of a voltage in time%s%s",
                     capture_stream_name(self->stream), *self->warning ? "; " : "", self->warning);
}

void capture_record_free(capture_record *self)
{
    for (size_t i = 0; i < self->count; i++)
        free(self->waveforms[i].segments);
    if (self->owns_stream)
        capture_stream_close(&self->stream);
}
