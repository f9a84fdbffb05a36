/* Tektronix .wfm, versions 1 to 3, in either byte order: one channel, or one probe's eight digital
 * channels. The frames of a FastFrame file are segments. */
#include <strings.h>

#include "capture/format/format.h"
#include "capture/scope/reader.h"
#include "lvds/util.h"

#define MAGIC ":WFM#"

enum { VERSION = 7, POINT_BYTES = 15, CURVE_OFFSET = 16, LABEL = 40, MORE_FRAMES = 72, KIND = 122 };
enum { LABEL_BYTES = 32, TRIGGER_BYTES = 24, CURVE_BYTES = 30, LONGEST_HEADER = 838 };
enum { PIXEL_MAP = 3, DATABASE = 5, DIGITAL = 6 }; /* kinds */
enum { MIN_AND_MAX = 1 };                          /* storage */

/* Where each version has the descriptions of its axes, of the first trigger and of its curve. */
static const struct layout {
    char version[4];
    int volts, time, trigger, curve;
} layouts[] = {
    {"001", 166, 478, 766, 790}, {"002", 168, 480, 768, 792}, {"003", 168, 488, 784, 808}};

/* Within those. */
enum { SCALE = 0, ORIGIN = 8, UNIT = 20, TYPE = 72, STORAGE = 76 };
enum { FRACTION_S = 12, WHOLE_S = 20 };
enum { DATA_START = 14, DATA_END = 18, FRAME_END = 26 };

typedef struct header {
    uint8_t bytes[LONGEST_HEADER];
    bool big_endian;
    const struct layout *layout;
} header;

static double real_at(const header *file, int offset)
{
    return capture_load_number(file->bytes + offset, CAPTURE_F64, file->big_endian);
}

static int64_t whole_at(const header *file, int offset)
{
    return (int64_t)capture_load_number(file->bytes + offset, CAPTURE_U32, file->big_endian);
}

static capture_rank probe(const uint8_t *head, size_t size)
{
    return size >= VERSION && memcmp(head + 2, MAGIC, strlen(MAGIC)) == 0 ? CAPTURE_CERTAIN
                                                                          : CAPTURE_NO_MATCH;
}

static int read_header(capture_record *record, header *file, lvds_error *error)
{
    ssize_t size = capture_record_read_some(record, 0, file->bytes, sizeof file->bytes, error);
    if (size < 0)
        return (int)size;
    if (!probe(file->bytes, (size_t)size))
        return capture_record_refuse(record, error, "not a Tektronix .wfm file");
    file->big_endian = file->bytes[0] == 0xf0;
    for (file->layout = layouts; file->layout < layouts + LVDS_COUNT(layouts); file->layout++)
        if (memcmp(file->bytes + VERSION, file->layout->version, 3) == 0)
            return capture_record_read(record, 0, file->bytes,
                                       (size_t)file->layout->curve + CURVE_BYTES, error);
    return capture_record_refuse(
        record, error,
        "a Tektronix .wfm file of a version that is not known; save it as .isf or CSV");
}

/* Only the notes after the samples tell pairs of I and Q from a waveform. */
static bool holds_iq(capture_record *record, int64_t samples_end)
{
    char notes[4096];
    ssize_t size = capture_record_read_some(record, samples_end, notes, sizeof notes, NULL);
    const char *start = size > 0 ? memmem(notes, (size_t)size, "tekmeta!", 8) : NULL;
    return start && memmem(start, (size_t)(notes + size - start), "IQ_", 3);
}

static const char *describe(const header *file, capture_waveform *waveform)
{
    static const int types[] = {CAPTURE_I16, CAPTURE_I32, CAPTURE_U32, -1,
                                CAPTURE_F32, CAPTURE_F64, CAPTURE_U8,  CAPTURE_I8};
    const struct layout *at = file->layout;
    int64_t kind = whole_at(file, KIND), type = whole_at(file, at->volts + TYPE);
    int64_t storage = whole_at(file, at->volts + STORAGE);
    if (strncasecmp((const char *)file->bytes + at->time + UNIT, "Hz", 2) == 0)
        return "a spectrum, not a waveform in time; save the channels themselves";
    if (kind == PIXEL_MAP || kind == DATABASE || storage > MIN_AND_MAX)
        return "a histogram or a picture of many sweeps, not one waveform; save a single "
               "acquisition";
    if (type >= (int64_t)LVDS_COUNT(types) || types[type] < 0)
        return "the type of its samples is not known; save it as CSV";
    *waveform = (capture_waveform){.type = (capture_sample_type)types[type],
                                   .big_endian = file->big_endian,
                                   .scale = real_at(file, at->volts + SCALE),
                                   .offset = real_at(file, at->volts + ORIGIN),
                                   .step_s = real_at(file, at->time + SCALE)};
    size_t width = capture_sample_bytes(waveform->type), stated = file->bytes[POINT_BYTES];
    waveform->twin = storage == MIN_AND_MAX ? (int64_t)width : 0;
    waveform->stride = width + (size_t)waveform->twin;
    if (stated && stated != width && stated != waveform->stride)
        return "its header disagrees with itself on the size of a sample; save it again";
    if (kind == DIGITAL && width > 1)
        return "its digital channels are stored in a way that is not known; save them as CSV";
    if (kind == DIGITAL)
        *waveform = (capture_waveform){
            .type = CAPTURE_U8, .stride = 1, .scale = 1, .bits = 8, .step_s = waveform->step_s};
    capture_copy_label(waveform->name, file->bytes + LABEL, LABEL_BYTES);
    return NULL;
}

/* The triggers of the later frames follow the header. */
static int trigger_time(capture_record *record, const header *file, int64_t frame, double *seconds,
                        lvds_error *error)
{
    header later = {.big_endian = file->big_endian};
    int first = file->layout->trigger;
    int64_t offset =
        frame ? file->layout->curve + CURVE_BYTES + (frame - 1) * TRIGGER_BYTES : first;
    int status = capture_record_read(record, offset, later.bytes, TRIGGER_BYTES, error);
    *seconds = frame == 0 ? 0
                          : (double)(whole_at(&later, WHOLE_S) - whole_at(file, first + WHOLE_S)) +
                                (real_at(&later, FRACTION_S) - real_at(file, first + FRACTION_S));
    return status;
}

static int add_frames(capture_record *record, const header *file, lvds_error *error)
{
    int curve = file->layout->curve;
    int64_t start = whole_at(file, curve + DATA_START), end = whole_at(file, curve + DATA_END);
    int64_t frame_bytes = whole_at(file, curve + FRAME_END),
            frames = whole_at(file, MORE_FRAMES) + 1;
    int64_t first = whole_at(file, CURVE_OFFSET);
    if (end < start || (frames > 1 && frame_bytes < end) ||
        first < curve + CURVE_BYTES + (frames - 1) * TRIGGER_BYTES)
        return capture_record_refuse_at(record, curve, error,
                                        "the place of the samples makes no sense");
    if (holds_iq(record, first + (frames - 1) * LVDS_MIN(frame_bytes, INT32_MAX) + end))
        return capture_record_refuse(
            record, error,
            "I and Q samples of a radio signal, not a waveform; save the channels themselves");
    int status = 0;
    for (int64_t frame = 0; status == 0 && frame < frames; frame++) {
        capture_segment segment = {first + frame * frame_bytes + start,
                                   (end - start) / (int64_t)record->waveforms->stride, 0};
        status = trigger_time(record, file, frame, &segment.first_s, error);
        segment.first_s += real_at(file, file->layout->time + ORIGIN);
        if (status == 0)
            status = capture_record_add_segment(record, 0, segment, error);
    }
    return status;
}

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    (void)options;
    header file;
    capture_waveform waveform;
    int status = read_header(record, &file, error);
    if (status < 0)
        return status;
    const char *refusal = describe(&file, &waveform);
    if (refusal)
        return capture_record_refuse(record, error, refusal);
    status = capture_record_add(record, &waveform, error);
    return status < 0 ? status : add_frames(record, &file, error);
}

static int open_wfm(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    return capture_scope_open(opened, "wfm", parse, stream, options, error);
}

const capture_format capture_wfm_format = {"wfm", probe, open_wfm};
