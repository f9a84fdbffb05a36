/* LeCroy .trc: one channel, in either byte order. A descriptor that starts with WAVEDESC gives the
 * lengths of the blocks before the samples; one of them has the time of each segment. */
#include <stdio.h>
#include <strings.h>

#include "capture/format/format.h"
#include "capture/scope/reader.h"
#include "lvds/util.h"

#define MAGIC "WAVEDESC"

enum { LONGEST_PREFIX = 64, DESCRIPTOR_BYTES = 346, LABEL_BYTES = 16, TRIGGER_BYTES = 16 };
enum { TEMPLATE = 16, SAMPLE_TYPE = 32, BYTE_ORDER_AT = 34, BLOCK_LENGTHS = 36 };
enum { HISTOGRAM = 2, COMPLEX = 5, EXTREMA = 6 }; /* kinds of record */

/* Where a template has each field; 0 for one that it lacks. */
typedef struct layout {
    int size, triggers, data_bytes, label, points, sparsing, segments, gain, offset, step, origin,
        time_unit, kind, source;
} layout;

static const layout first_template = {320, 44, 48, 76, 92, 0, 108, 120, 124, 134, 138, 202, 0, 0};
static const layout later_template = {346, 48,  60,  96,  116, 136, 144,
                                      156, 160, 176, 180, 244, 316, 344};

typedef struct descriptor {
    uint8_t bytes[LONGEST_PREFIX + DESCRIPTOR_BYTES];
    int start; /* in the file, and in `bytes` */
    bool big_endian;
    const layout *at;
} descriptor;

static double field(const descriptor *self, int offset, capture_sample_type type)
{
    return offset ? capture_load_number(self->bytes + self->start + offset, type, self->big_endian)
                  : 0;
}

static int64_t count_at(const descriptor *self, int offset)
{
    return (int64_t)field(self, offset, CAPTURE_U32);
}

/* The offset of the block whose length stands at `length_at`. */
static int64_t block_offset(const descriptor *self, int length_at)
{
    int64_t offset = self->start;
    for (int before = BLOCK_LENGTHS; before < length_at; before += 4)
        offset += count_at(self, before);
    return offset;
}

static const uint8_t *find_start(const uint8_t *head, size_t size)
{
    return memmem(head, LVDS_MIN(size, LONGEST_PREFIX), MAGIC, sizeof MAGIC);
}

static int read_descriptor(capture_record *record, descriptor *self, lvds_error *error)
{
    ssize_t size = capture_record_read_some(record, 0, self->bytes, sizeof self->bytes, error);
    const uint8_t *start = size > 0 ? find_start(self->bytes, (size_t)size) : NULL;
    if (!start)
        return size < 0 ? (int)size : capture_record_refuse(record, error, "not a LeCroy trace");
    self->start = (int)(start - self->bytes);
    self->big_endian = !start[BYTE_ORDER_AT];
    self->at = memcmp(start + TEMPLATE, "LECROY_1_", 9) == 0 ? &first_template : &later_template;
    int status = capture_record_read(record, 0, self->bytes,
                                     (size_t)self->start + (size_t)self->at->size, error);
    if (status == 0 && (count_at(self, BLOCK_LENGTHS) < self->at->size ||
                        field(self, SAMPLE_TYPE, CAPTURE_U16) > 1))
        return capture_record_refuse_at(record, self->start + SAMPLE_TYPE, error,
                                        "the descriptor makes no sense");
    return status;
}

static int add_waveform(capture_record *record, const descriptor *self, lvds_error *error)
{
    const layout *at = self->at;
    const uint8_t *start = self->bytes + self->start;
    double kind = field(self, at->kind, CAPTURE_U16), source = field(self, at->source, CAPTURE_U16);
    if ((kind >= HISTOGRAM && kind <= COMPLEX) ||
        strncasecmp((const char *)start + at->time_unit, "Hz", 2) == 0)
        return capture_record_refuse(
            record, error,
            "a spectrum or a histogram, not a waveform in time; save the channels themselves");
    capture_waveform waveform = {.type = field(self, SAMPLE_TYPE, CAPTURE_U16) == 0 ? CAPTURE_I8
                                                                                    : CAPTURE_I16,
                                 .big_endian = self->big_endian,
                                 .twin = kind == EXTREMA ? count_at(self, at->data_bytes) : 0,
                                 .scale = field(self, at->gain, CAPTURE_F32),
                                 .offset = -field(self, at->offset, CAPTURE_F32),
                                 .step_s = field(self, at->step, CAPTURE_F32) *
                                           LVDS_MAX(field(self, at->sparsing, CAPTURE_I32), 1)};
    capture_copy_label(waveform.name, start + at->label, LABEL_BYTES);
    if (!*waveform.name && at->source && source < 8)
        snprintf(waveform.name, sizeof waveform.name, "C%d", (int)source + 1);
    return capture_record_add(record, &waveform, error);
}

/* A trigger's entry has its time, and that from it to the segment's first sample. */
static int segment_time(capture_record *record, const descriptor *self, int64_t segment,
                        double *seconds, lvds_error *error)
{
    uint8_t entry[TRIGGER_BYTES];
    *seconds = field(self, self->at->origin, CAPTURE_F64);
    if (segment == 0 || (segment + 1) * TRIGGER_BYTES > count_at(self, self->at->triggers))
        return 0;
    int64_t offset = block_offset(self, self->at->triggers) + segment * TRIGGER_BYTES;
    int status = capture_record_read(record, offset, entry, sizeof entry, error);
    if (status == 0)
        *seconds = capture_load_number(entry, CAPTURE_F64, self->big_endian) +
                   capture_load_number(entry + 8, CAPTURE_F64, self->big_endian);
    return status;
}

static int add_segments(capture_record *record, const descriptor *self, lvds_error *error)
{
    int64_t width = (int64_t)record->waveforms->stride,
            data = block_offset(self, self->at->data_bytes);
    int64_t points = count_at(self, self->at->points), bytes = count_at(self, self->at->data_bytes);
    int64_t segments = LVDS_MAX(count_at(self, self->at->segments), 1), each = points / segments;
    int64_t left = LVDS_MIN(points, bytes / width);
    if (points % segments)
        return capture_record_refuse_at(record, self->start + self->at->segments, error,
                                        "its samples do not divide among its segments");
    if (points * width != bytes)
        capture_record_note_damage(record, data + left * width,
                                   "its count of samples and its count of bytes disagree");
    int status = 0;
    for (int64_t s = 0; status == 0 && left > 0; s++, left -= each) {
        capture_segment segment = {data + s * each * width, LVDS_MIN(each, left), 0};
        status = segment_time(record, self, s, &segment.first_s, error);
        if (status == 0)
            status = capture_record_add_segment(record, 0, segment, error);
    }
    return status;
}

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    (void)options;
    descriptor found;
    int status = read_descriptor(record, &found, error);
    if (status == 0)
        status = add_waveform(record, &found, error);
    return status < 0 ? status : add_segments(record, &found, error);
}

static capture_rank probe(const uint8_t *head, size_t size)
{
    return find_start(head, size) ? CAPTURE_CERTAIN : CAPTURE_NO_MATCH;
}

static int open_trc(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    return capture_scope_open(opened, "lecroy", parse, stream, options, error);
}

const capture_format capture_lecroy_format = {"lecroy", probe, open_trc};
