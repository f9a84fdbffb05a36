/* The .bin of Keysight (AG01, AG03, AG10) and of Rigol (RG01, RG03).
 *
 * After the file's header come the waveforms, each a header and then buffers with headers of their
 * own. Every header states its size. Each segment of a channel is a waveform with the same label.
 */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/format/format.h"
#include "capture/io/endian.h"
#include "capture/scope/reader.h"

enum { WAVEFORM_BYTES = 140, LABEL_BYTES = 16, BUFFER_BYTES = 12, MOST_BUFFERS = 16 };
enum {
    BUFFERS = 8,
    POINTS = 12,
    STEP = 32,
    ORIGIN = 40,
    TIME_UNIT = 48,
    MODEL = 88,
    LABEL = 112,
    TIME_TAG = 128,
    SEGMENT = 136
};
enum { UNKNOWN_UNIT = 0, SECONDS = 2 };
enum { VOLTS = 1, MAXIMA, MINIMA, COUNTS, LOGIC, DIGITAL }; /* kinds of buffer */
enum { SPARE_BYTES = 16 };                                  /* that may follow the last waveform */

typedef struct parser {
    capture_record *record;
    bool rigol, long_sizes;
    int64_t offset; /* of the next header */
    int logic_bits; /* so far */
    struct {
        char label[CAPTURE_STEM_SIZE];
        uint32_t segment; /* the last */
    } seen[CAPTURE_MAX_ANALOG_CHANNELS];
} parser;

typedef struct buffer {
    int kind;
    int64_t width, offset, size;
} buffer;

static int read_buffer(parser *self, buffer *found, lvds_error *error)
{
    uint8_t header[BUFFER_BYTES + 4] = {0};
    size_t size = self->long_sizes ? sizeof header : BUFFER_BYTES;
    int status = capture_record_read(self->record, self->offset, header, size, error);
    if (status < 0)
        return status;
    uint32_t stated = capture_load32(header);
    uint64_t bytes = stated >= sizeof header ? lvds_load64(header + 8) : capture_load32(header + 8);
    if (stated < BUFFER_BYTES || bytes > UINT64_C(1) << 48)
        return capture_record_refuse_at(self->record, self->offset, error,
                                        "the header of a buffer makes no sense");
    *found = (buffer){capture_load16(header + 4), capture_load16(header + 6), self->offset + stated,
                      (int64_t)bytes};
    self->offset = found->offset + found->size;
    return 0;
}

/* A pod is labelled with its first channel, as in "D8-D15", or else follows the pod before. */
static void number_bits(parser *self, const char *label, capture_waveform *waveform)
{
    bool numbered = *label == 'D' && isdigit((unsigned char)label[1]);
    waveform->first_bit = numbered ? (int)(strtol(label + 1, NULL, 10) % 1000) : self->logic_bits;
    self->logic_bits = waveform->first_bit + waveform->bits;
}

/* Returns why it cannot be read, or NULL. */
static const char *describe(const uint8_t *header, const char *label, const buffer *buffers,
                            capture_waveform *waveform)
{
    uint32_t unit = capture_load32(header + TIME_UNIT);
    int kind = buffers->kind;
    bool logic = kind == LOGIC || kind == DIGITAL, extremes = kind == MAXIMA || kind == MINIMA;
    if ((unit != SECONDS && unit != UNKNOWN_UNIT) || kind == COUNTS)
        return "it is a spectrum or a histogram";
    if (!(buffers->width == 4 || (logic && (buffers->width == 1 || buffers->width == 2))) ||
        kind > DIGITAL)
        return "the type of its samples is not known";
    /* Rigol gives 16 logic channels as the value of a float. The trigger input is one wire. */
    *waveform = (capture_waveform){.type = buffers->width == 4   ? CAPTURE_F32
                                           : buffers->width == 2 ? CAPTURE_U16
                                                                 : CAPTURE_U8,
                                   .twin = extremes && buffers[1].size == buffers->size
                                               ? buffers[1].offset - buffers->offset
                                               : 0,
                                   .scale = 1,
                                   .bits = !logic || strcmp(label, "EXT") == 0 ? 0
                                           : buffers->width == 1               ? 8
                                                                               : 16,
                                   .step_s = capture_load_double(header + STEP)};
    return NULL;
}

/* Returns the waveform that this segment belongs to, which may be a new one. */
static int find_waveform(parser *self, const char *label, uint32_t segment,
                         capture_waveform *waveform, lvds_error *error)
{
    capture_record *record = self->record;
    size_t index = 0;
    while (index < record->count &&
           (strcmp(self->seen[index].label, label) != 0 || self->seen[index].segment >= segment))
        index++;
    if (index == record->count) {
        snprintf(waveform->name, sizeof waveform->name, "wave%zu", index + 1);
        if (*label)
            snprintf(waveform->name, sizeof waveform->name, "%s", label);
        if (waveform->bits)
            number_bits(self, label, waveform);
        int status = capture_record_add(record, waveform, error);
        if (status < 0)
            return status;
        snprintf(self->seen[index].label, sizeof self->seen[index].label, "%s", label);
    }
    const capture_waveform *known = &record->waveforms[index];
    if (known->type != waveform->type || known->twin != waveform->twin ||
        !(fabs(known->step_s / waveform->step_s - 1) < 1e-6))
        return capture_record_refuse_at(record, self->offset, error,
                                        "the segment before is unlike the first of its channel");
    self->seen[index].segment = segment;
    return (int)index;
}

static int add_segment(parser *self, const uint8_t *header, const buffer *buffers,
                       lvds_error *error)
{
    char label[CAPTURE_STEM_SIZE];
    capture_copy_label(label, header + LABEL, LABEL_BYTES);
    capture_waveform waveform;
    const char *why = describe(header, label, buffers, &waveform);
    if (why) {
        capture_record_leave_out(self->record, label, why);
        return 0;
    }
    int index = find_waveform(self, label, capture_load32(header + SEGMENT), &waveform, error);
    if (index < 0)
        return index;
    int64_t points = capture_load32(header + POINTS);
    double origin = capture_load_double(header + ORIGIN);
    capture_segment segment = {buffers->offset, LVDS_MIN(points, buffers->size / buffers->width),
                               capture_load_double(header + TIME_TAG) +
                                   (self->rigol ? -origin : origin)};
    if (points * buffers->width != buffers->size)
        capture_record_note_damage(self->record, segment.offset + segment.samples * buffers->width,
                                   "its count of samples and its count of bytes disagree");
    return capture_record_add_segment(self->record, (size_t)index, segment, error);
}

/* Some firmware of the MSO5074 writes the same header whatever it saves, and then raw codes. */
static bool has_false_header(const parser *self, const uint8_t *header)
{
    return self->rigol && memcmp(header + MODEL, "MSO5", 4) == 0 &&
           capture_load32(header) > WAVEFORM_BYTES && capture_load_double(header + STEP) == 1e-12;
}

static int read_waveform(parser *self, lvds_error *error)
{
    uint8_t header[WAVEFORM_BYTES];
    int status = capture_record_read(self->record, self->offset, header, sizeof header, error);
    if (status < 0)
        return status;
    if (has_false_header(self, header))
        return capture_record_refuse(
            self->record, error,
            "a Rigol MSO5000 file whose header is false, with neither the true sample rate nor "
            "the scale of volts; update the firmware, or save as CSV");
    uint32_t size = capture_load32(header), count = capture_load32(header + BUFFERS);
    if (size < SEGMENT || count == 0 || count > MOST_BUFFERS)
        return capture_record_refuse_at(self->record, self->offset, error,
                                        "the header of a waveform makes no sense");
    if (size < WAVEFORM_BYTES)
        memset(header + SEGMENT, 0, WAVEFORM_BYTES - SEGMENT);
    self->offset += size;
    buffer buffers[MOST_BUFFERS] = {0};
    for (uint32_t i = 0; status == 0 && i < count; i++)
        status = read_buffer(self, &buffers[i], error);
    return status < 0 ? status : add_segment(self, header, buffers, error);
}

static capture_rank probe_maker(const uint8_t *head, size_t size, uint8_t maker)
{
    /* The file's size and its count of waveforms tell it from a text that starts so. */
    return size >= 16 && head[0] == maker && head[1] == 'G' && isdigit(head[2]) &&
                   isdigit(head[3]) && memchr(head + 4, 0, 12)
               ? CAPTURE_CERTAIN
               : CAPTURE_NO_MATCH;
}

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    (void)options;
    uint8_t header[16];
    int status = capture_record_read(record, 0, header, sizeof header, error);
    if (status < 0)
        return status;
    if (!probe_maker(header, sizeof header, 'A') && !probe_maker(header, sizeof header, 'R'))
        return capture_record_refuse(record, error, "not a Keysight or Rigol binary file");
    parser self = {record, .rigol = *header == 'R', .long_sizes = header[3] == '3'};
    self.offset = self.long_sizes ? 16 : 12;
    lvds_error damage = {0};
    int64_t size = capture_stream_size(record->stream);
    /* Where the file ends within a waveform's samples, that is the better place to report. */
    for (uint32_t left = capture_load32(header + self.offset - 4);
         status == 0 && left && self.offset <= size; left--)
        status = read_waveform(&self, &damage);
    if (status < 0 && (status != LVDS_ERR_INPUT || !record->count))
        return lvds_fail(error, (lvds_status)status, "%s", damage.message);
    if (status < 0 && !record->damage.status)
        record->damage = damage;
    if (size - self.offset > SPARE_BYTES)
        capture_record_note_damage(record, self.offset,
                                   "more follows than its headers account for");
    return 0;
}

static capture_rank probe_keysight(const uint8_t *head, size_t size)
{
    return probe_maker(head, size, 'A');
}

static capture_rank probe_rigol(const uint8_t *head, size_t size)
{
    return probe_maker(head, size, 'R');
}

static int open_keysight(capture **opened, capture_stream *stream, const capture_options *options,
                         lvds_error *error)
{
    return capture_scope_open(opened, "keysight", parse, stream, options, error);
}

static int open_rigol(capture **opened, capture_stream *stream, const capture_options *options,
                      lvds_error *error)
{
    return capture_scope_open(opened, "rigol", parse, stream, options, error);
}

const capture_format capture_keysight_format = {"keysight", probe_keysight, open_keysight};
const capture_format capture_rigol_format = {"rigol", probe_rigol, open_rigol};
