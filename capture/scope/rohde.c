/* The settings are XML, with a <Prop Name="..." Value="..."/> for each; one that differs between
 * channels has I_0, I_1 and so on. The samples follow a type and a length, channels interleaved. */
#include "capture/scope/rohde.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "capture/format/format.h"
#include "capture/io/endian.h"
#include "capture/io/input.h"
#include "capture/scope/reader.h"

#define SAMPLES_SUFFIX ".Wfm.bin"
#define SETTINGS_SUFFIX ".bin"

enum { HEADER_BYTES = 8, MOST_CHANNELS = 16, ONLY_CHANNEL = -1 };
enum { BYTES = 0, WORDS = 1, FLOATS = 4, TIMED_FLOATS = 6 };

/* Puts `to` in the place of `from` at the end of the path, before any suffix of compression. */
static bool change_suffix(const char *path, const char *from, const char *to,
                          char changed[PATH_MAX])
{
    snprintf(changed, PATH_MAX, "%s", path);
    capture_drop_compression_suffix(changed);
    size_t length = strlen(changed);
    if (length < strlen(from) || strcasecmp(changed + length - strlen(from), from) != 0)
        return false;
    changed[length - strlen(from)] = '\0';
    lvds_append(changed, PATH_MAX, "%s", to);
    /* Either file may have been compressed without the other. */
    static const char *const suffixes[] = {"", ".gz", ".xz", ".zst"};
    length = strlen(changed);
    for (size_t i = 0; i < LVDS_COUNT(suffixes); i++, changed[length] = '\0') {
        lvds_append(changed, PATH_MAX, "%s", suffixes[i]);
        if (access(changed, F_OK) == 0)
            break;
    }
    return true;
}

bool capture_rohde_settings_path(const char *path, char settings[PATH_MAX])
{
    return change_suffix(path, SAMPLES_SUFFIX, SETTINGS_SUFFIX, settings);
}

/* What follows the opening quote of a setting's value; "" if there is none. */
static const char *value_of(const char *settings, const char *name, int channel)
{
    char wanted[80];
    snprintf(wanted, sizeof wanted, " Name=\"%s%s\"", channel < 0 ? "" : "MultiChannel", name);
    const char *start = strstr(settings, wanted);
    if (!start)
        return "";
    const char *end = strchrnul(start, '>');
    while (start > settings && *start != '<')
        start--;
    if (channel < 0)
        snprintf(wanted, sizeof wanted, " Value=\"");
    else
        snprintf(wanted, sizeof wanted, " I_%d=\"", channel);
    const char *found = memmem(start, (size_t)(end - start), wanted, strlen(wanted));
    return found ? found + strlen(wanted) : "";
}

static double number(const char *settings, const char *name, int channel)
{
    return lvds_strtod(value_of(settings, name, channel), NULL);
}

static int64_t count_of(const char *settings, const char *name)
{
    double count = number(settings, name, ONLY_CHANNEL);
    return count > 0 && count <= UINT32_MAX ? (int64_t)count : 0;
}

static bool says(const char *settings, const char *name, int channel, const char *word)
{
    const char *value = value_of(settings, name, channel);
    return memmem(value, strcspn(value, "\""), word, strlen(word));
}

static size_t list_channels(const char *settings, int channels[MOST_CHANNELS])
{
    size_t count = 0;
    bool several = says(settings, "MultiChannelExport", ONLY_CHANNEL, "ONOFF_ON");
    for (int channel = 0; several && channel < MOST_CHANNELS; channel++)
        if (says(settings, "ExportState", channel, "ONOFF_ON"))
            channels[count++] = channel;
    if (count == 0)
        channels[count++] = ONLY_CHANNEL;
    return count;
}

/* The source eRS_SIGNAL_SOURCE_CH1_TR1 is called CH1. */
static void name_channel(const char *settings, int channel, size_t place,
                         char name[CAPTURE_STEM_SIZE])
{
    static const char prefix[] = "eRS_SIGNAL_SOURCE_";
    const char *source = value_of(settings, "Source", channel);
    snprintf(name, CAPTURE_STEM_SIZE, "wave%zu", place + 1);
    if (strncmp(source, prefix, strlen(prefix)) == 0 && !says(settings, "Source", channel, "_NONE"))
        capture_copy_label(name, source + strlen(prefix), strcspn(source + strlen(prefix), "_\""));
}

/* Code 0 is the middle of the screen. */
static void scale_codes(const char *settings, int channel, capture_waveform *waveform)
{
    double division = number(settings, "VerticalScale", channel);
    waveform->scale = division * number(settings, "VerticalDivisionCount", ONLY_CHANNEL) /
                      number(settings, "NofQuantisationLevels", ONLY_CHANNEL);
    waveform->offset = number(settings, "VerticalOffset", channel) -
                       number(settings, "VerticalPosition", channel) * division;
}

/* How the samples lie in the file. */
typedef struct rows {
    uint32_t type;
    int64_t width, size;        /* bytes: of a sample, and of a row */
    int64_t stored, lead, kept; /* rows: of an acquisition, before its first, and from there */
    int64_t acquisitions;
} rows;

static const char *why_unread(const char *settings, const rows *layout, int64_t file_size)
{
    if (!layout->width)
        return "the type of its samples is not known; export it again as float or as raw ADC "
               "values";
    if (says(settings, "SourceType", ONLY_CHANNEL, "SPECTRUM"))
        return "a spectrum, not a waveform in time; export the channels themselves";
    if (count_of(settings, "InterleavedTraceCount") > 1)
        return "it was taken with peak detection or as an envelope; use the Sample mode";
    if (!layout->kept || layout->lead + layout->kept > layout->stored)
        return "its length disagrees with that in its settings; the two files may be of different "
               "exports";
    int64_t each = (file_size - HEADER_BYTES) / LVDS_MAX(layout->acquisitions, 1);
    if (layout->acquisitions > 1 && says(settings, "TimestampState", ONLY_CHANNEL, "ONOFF_ON") &&
        each != layout->stored * layout->size)
        return "a history with time stamps among its samples; export it without them";
    if (each > layout->stored * layout->size)
        return "it is longer than its settings say; the two files may be of different exports";
    return NULL;
}

static int add_channel(capture_record *record, const char *settings, const rows *layout,
                       int channel, lvds_error *error)
{
    size_t place = record->count;
    double first_s = number(settings, "XStart", ONLY_CHANNEL);
    capture_waveform waveform = {.type = layout->type == BYTES   ? CAPTURE_I8
                                         : layout->type == WORDS ? CAPTURE_I16
                                                                 : CAPTURE_F32,
                                 .stride = (size_t)layout->size,
                                 .scale = 1,
                                 .step_s = (number(settings, "XStop", ONLY_CHANNEL) - first_s) /
                                           (double)layout->kept};
    name_channel(settings, channel, place, waveform.name);
    if (waveform.type != CAPTURE_F32)
        scale_codes(settings, channel, &waveform);
    int64_t offset = HEADER_BYTES + layout->lead * layout->size + (int64_t)place * layout->width +
                     (layout->type == TIMED_FLOATS ? (int64_t)sizeof(double) : 0);
    int status = capture_record_add(record, &waveform, error);
    for (int64_t i = 0; status == 0 && i < layout->acquisitions;
         i++, offset += layout->stored * layout->size)
        status = capture_record_add_segment(
            record, place, (capture_segment){offset, layout->kept, first_s}, error);
    return status;
}

int capture_rohde_describe(capture_record *record, const char *settings, lvds_error *error)
{
    static const int64_t widths[] = {[BYTES] = 1, [WORDS] = 2, [FLOATS] = 4, [TIMED_FLOATS] = 4};
    uint8_t header[HEADER_BYTES];
    int status = capture_record_read(record, 0, header, sizeof header, error);
    if (status < 0)
        return status;
    int channels[MOST_CHANNELS];
    size_t count = list_channels(settings, channels);
    rows layout = {.type = capture_load32(header),
                   .stored = capture_load32(header + 4),
                   .lead = count_of(settings, "LeadingSettlingSamples"),
                   .kept = count_of(settings, "SignalRecordLength"),
                   .acquisitions = LVDS_MAX(count_of(settings, "NumberOfAcquisitions"), 1)};
    layout.width = layout.type < LVDS_COUNT(widths) ? widths[layout.type] : 0;
    layout.size =
        layout.width * (int64_t)count + (layout.type == TIMED_FLOATS ? (int64_t)sizeof(double) : 0);
    int64_t size = capture_stream_size(record->stream);
    const char *refusal = why_unread(settings, &layout, size);
    if (refusal)
        return capture_record_refuse(record, error, refusal);
    for (size_t c = 0; status == 0 && c < count; c++)
        status = add_channel(record, settings, &layout, channels[c], error);
    return status;
}

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    char path[PATH_MAX];
    if (!change_suffix(capture_stream_name(record->stream), SETTINGS_SUFFIX, SAMPLES_SUFFIX,
                       path) ||
        access(path, F_OK) != 0)
        return capture_record_refuse(
            record, error,
            "the settings of a Rohde & Schwarz export, without its samples; keep NAME.bin and "
            "NAME.Wfm.bin in one folder, and give either name");
    uint8_t *settings = NULL;
    size_t size;
    capture_stream *samples;
    int status = capture_stream_read_all(record->stream, (size_t)CAPTURE_MAX_HEADER_MIB << 20,
                                         &settings, &size, error);
    if (status == 0 && (status = capture_stream_open(&samples, path, options, error)) < 0)
        capture_stream_close(&samples);
    if (status == 0)
        status = capture_record_use(record, samples, true, error);
    if (status == 0)
        status = capture_rohde_describe(record, (const char *)settings, error);
    free(settings);
    return status;
}

static capture_rank probe(const uint8_t *head, size_t size)
{
    const uint8_t *start = memchr(head, '<', LVDS_MIN(size, 4));
    return start && memmem(head, size, "<Database", 9) && memmem(head, size, "<Prop ", 6)
               ? CAPTURE_CERTAIN
               : CAPTURE_NO_MATCH;
}

static int open_rohde(capture **opened, capture_stream *stream, const capture_options *options,
                      lvds_error *error)
{
    return capture_scope_open(opened, "rohde", parse, stream, options, error);
}

const capture_format capture_rohde_format = {"rohde", probe, open_rohde};
