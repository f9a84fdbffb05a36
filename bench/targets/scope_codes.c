#include "bench/targets/scope_codes.h"

#include <math.h>
#include <stdio.h>

#include "capture/capture.h"
#include "capture/io/output.h"
#include "lvds/util.h"

#define SPAN_V 1.28

static int write_block(capture_output *output, const lvds_voltages *samples, size_t width,
                       lvds_error *error)
{
    uint8_t codes[8192];
    float per_volt = (float)((1 << 8 * width) / SPAN_V);
    size_t size = 0;
    int status = 0;
    for (size_t i = 0; status == 0 && i < samples->count; i++) {
        long code = lrintf(samples->volts[i] * per_volt);
        for (size_t byte = width; byte-- > 0;)
            codes[size++] = (uint8_t)((unsigned long)code >> 8 * byte);
        if (size == sizeof codes || i + 1 == samples->count) {
            status = capture_output_write(output, codes, size, error);
            size = 0;
        }
    }
    return status;
}

static int write_channel(capture_output *output, capture *source, size_t channel, size_t width,
                         lvds_error *error)
{
    const capture_info *info = &source->info;
    double samples = (double)(info->end - info->start) * info->signal.tick_s * info->samplerate_hz;
    char header[256] = "";
    lvds_append(header, sizeof header,
                ":WFMPRE:BYT_NR %zu;BN_FMT RI;BYT_OR MSB;WFID \"Ch%zu\";XINCR %.9e;YMULT "
                "%.9e;:CURVE #9%09.0f",
                width, channel + 1, 1 / info->samplerate_hz, SPAN_V / (1 << 8 * width),
                samples * (double)width);
    int status = capture_output_write(output, header, strlen(header), error);
    if (status == 0)
        status = capture_seek(source, info->start, error);
    lvds_block block;
    lvds_voltages voltages;
    while (status >= 0 && (status = capture_read(source, &block, error)) > 0)
        if ((status = capture_voltages(source, channel, &voltages, error)) > 0)
            status = write_block(output, &voltages, width, error);
    return status;
}

int bench_write_codes(const char *from, const char *to, size_t width, lvds_error *error)
{
    capture *source;
    capture_output *output = NULL;
    int status = capture_open(&source, from, NULL, error);
    if (status == 0)
        status = capture_output_open(&output, to, error);
    for (size_t c = 0; status == 0 && c < source->info.signal.channel_count; c++)
        status = write_channel(output, source, c, width, error);
    if (status == 0)
        status = capture_output_close(&output, status, error);
    capture_output_discard(&output);
    capture_close(&source);
    return status;
}
