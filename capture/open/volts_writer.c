#include "capture/volts_writer.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "capture/io/output.h"
#include "capture/text/number.h"
#include "lvds/util.h"

#define LONGEST_CELL 24

static size_t chunk_at(const capture_volts_record *record, int64_t first)
{
    return (size_t)LVDS_MIN(record->samples - first, CAPTURE_VOLTS_CHUNK);
}

/* ---- CSV: a time in seconds to the femtosecond, then volts to a tenth of a millivolt */

static char *write_fixed(char *text, int64_t units, int decimals)
{
    if (units < 0)
        *text++ = '-';
    text = capture_write_digits(text, (uint64_t)llabs(units), decimals + 1);
    memmove(text - decimals + 1, text - decimals, (size_t)decimals);
    *(text - decimals) = '.';
    return text + 1;
}

static int write_rows(capture_output *output, const capture_volts_record *record, int64_t first,
                      const float *volts, char *row, lvds_error *error)
{
    int status = 0;
    for (size_t i = 0; status == 0 && i < chunk_at(record, first); i++) {
        double seconds = (double)(first + (int64_t)i) / record->rate_hz;
        char *end = write_fixed(row, llround(seconds * 1e15), 15);
        for (size_t c = 0; c < record->channel_count; c++) {
            *end++ = ',';
            end = write_fixed(end, llround(volts[c * CAPTURE_VOLTS_CHUNK + i] * 1e4), 4);
        }
        *end++ = '\n';
        status = capture_output_write(output, row, (size_t)(end - row), error);
    }
    return status;
}

static int write_csv_heading(capture_output *output, const capture_volts_record *record, char *row,
                             size_t size, lvds_error *error)
{
    *row = '\0';
    lvds_append(row, size, "Time");
    for (size_t c = 0; c < record->channel_count; c++)
        lvds_append(row, size, ",%s", record->names[c]);
    lvds_append(row, size, "\nSecond");
    for (size_t c = 0; c < record->channel_count; c++)
        lvds_append(row, size, ",Volt");
    lvds_append(row, size, "\n");
    return capture_output_write(output, row, strlen(row), error);
}

static int write_csv(capture_output *output, const capture_volts_record *record, float *volts,
                     lvds_error *error)
{
    size_t size = (record->channel_count + 1) * LONGEST_CELL;
    char *row = lvds_alloc_padded(size);
    if (!row)
        return lvds_fail_memory(error);
    int status = write_csv_heading(output, record, row, size, error);
    for (int64_t first = 0; status == 0 && first < record->samples; first += CAPTURE_VOLTS_CHUNK) {
        for (size_t c = 0; status == 0 && c < record->channel_count; c++)
            status = record->fill(record->context, c, first, chunk_at(record, first),
                                  volts + c * CAPTURE_VOLTS_CHUNK, error);
        if (status == 0)
            status = write_rows(output, record, first, volts, row, error);
    }
    free(row);
    return status;
}

/* ---- Keysight .bin, version 10: each channel in turn, as a header and 32-bit floats */

typedef struct keysight_file {
    char magic[4];
    uint32_t size, waveforms;
} keysight_file;

typedef struct __attribute__((packed)) keysight_waveform {
    uint32_t size, type, buffers, points, averages;
    float display_range;
    double display_origin, step, origin;
    uint32_t x_unit, y_unit;
    char date[16], time[16], instrument[24], label[16];
    double segment_time;
    uint32_t segment;
    /* The header of its one buffer. */
    uint32_t buffer_header_size;
    uint16_t buffer_type, bytes_per_point;
    uint32_t buffer_size;
} keysight_waveform;

enum { KEYSIGHT_NORMAL = 1, KEYSIGHT_FLOATS = 1, KEYSIGHT_VOLTS = 1, KEYSIGHT_SECONDS = 2 };

static int write_waveform(capture_output *output, const capture_volts_record *record,
                          size_t channel, float *volts, lvds_error *error)
{
    uint32_t own_size = offsetof(keysight_waveform, buffer_header_size);
    keysight_waveform header = {.size = own_size,
                                .type = KEYSIGHT_NORMAL,
                                .buffers = 1,
                                .points = (uint32_t)record->samples,
                                .averages = 1,
                                .display_range = (float)((double)record->samples / record->rate_hz),
                                .step = 1 / record->rate_hz,
                                .x_unit = KEYSIGHT_SECONDS,
                                .y_unit = KEYSIGHT_VOLTS,
                                .instrument = "lvdsemu:synth",
                                .buffer_header_size = (uint32_t)sizeof header - own_size,
                                .buffer_type = KEYSIGHT_FLOATS,
                                .bytes_per_point = sizeof *volts,
                                .buffer_size = (uint32_t)((size_t)record->samples * sizeof *volts)};
    lvds_append(header.label, sizeof header.label, "%s", record->names[channel]);
    int status = capture_output_write(output, &header, sizeof header, error);
    for (int64_t first = 0; status == 0 && first < record->samples; first += CAPTURE_VOLTS_CHUNK) {
        size_t count = chunk_at(record, first);
        status = record->fill(record->context, channel, first, count, volts, error);
        if (status == 0)
            status = capture_output_write(output, volts, count * sizeof *volts, error);
    }
    return status;
}

static int write_keysight(capture_output *output, const capture_volts_record *record, float *volts,
                          lvds_error *error)
{
    double each = (double)sizeof(keysight_waveform) + (double)record->samples * sizeof *volts;
    double size = (double)sizeof(keysight_file) + each * (double)record->channel_count;
    if (size > INT32_MAX)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%zu channels of %lld samples would take %.1f GiB, and a Keysight file "
                         "holds 2 GiB; choose fewer channels or samples",
                         record->channel_count, (long long)record->samples, size / 0x1p30);
    keysight_file file = {{'A', 'G', '1', '0'}, (uint32_t)size, (uint32_t)record->channel_count};
    int status = capture_output_write(output, &file, sizeof file, error);
    for (size_t c = 0; status == 0 && c < record->channel_count; c++)
        status = write_waveform(output, record, c, volts, error);
    return status;
}

static const struct volts_format {
    const char *name, *extension;
    bool binary;
    int (*write)(capture_output *output, const capture_volts_record *record, float *volts,
                 lvds_error *error);
} formats[] = {{"csv", ".csv", false, write_csv}, {"keysight", ".bin", true, write_keysight}};

static const struct volts_format *find_format(const char *path, const char *format)
{
    const char *wanted = format ? format : strrchr(path, '.');
    for (size_t i = 0; wanted && i < LVDS_COUNT(formats); i++)
        if (strcasecmp(wanted, format ? formats[i].name : formats[i].extension) == 0)
            return &formats[i];
    return NULL;
}

int capture_write_volts(const char *path, const char *format, const capture_volts_record *record,
                        lvds_error *error)
{
    const struct volts_format *chosen = find_format(path, format);
    if (!chosen)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: volts are written as csv (a name ending in .csv) or keysight (.bin)",
                         format ? format : path);
    int status = chosen->binary ? capture_output_refuse_terminal(path, error) : 0;
    if (status < 0)
        return status;
    float *volts = calloc(record->channel_count, CAPTURE_VOLTS_CHUNK * sizeof *volts);
    if (!volts)
        return lvds_fail_memory(error);
    capture_output *output = NULL;
    status = capture_output_open(&output, path, error);
    if (status == 0)
        status = chosen->write(output, record, volts, error);
    if (status == 0)
        status = capture_output_close(&output, status, error);
    capture_output_discard(&output);
    free(volts);
    return status;
}
