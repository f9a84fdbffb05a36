/* Headerless samples, as `sigrok-cli -O binary` writes them: channel n in bit n of as few whole
 * bytes as hold them all. Channels are named by their number. */
#include <stdlib.h>

#include "capture/filter/read_ahead.h"
#include "capture/format/format.h"
#include "capture/samples/packer.h"
#include "capture/samples/reader.h"
#include "capture/samples/signal.h"
#include "lvds/util.h"

/* When sigrok-cli replays a file that is not a session, it prints the rate before the samples. */
static int take_rate_line(capture_stream *stream, double *rate_hz, lvds_error *error)
{
    static const char start[] = "META samplerate: ";
    char line[sizeof start + 20] = "";
    const uint8_t *data;
    ssize_t size = capture_stream_peek(stream, sizeof line - 1, &data, error);
    if (size < 0)
        return (int)size;
    memcpy(line, data, (size_t)size);
    const char *number = line + strlen(start);
    size_t digits = strspn(number, "0123456789");
    if (strncmp(line, start, strlen(start)) != 0 || !digits || number[digits] != '\n')
        return 0;
    *rate_hz = lvds_strtod(number, NULL);
    size = capture_stream_read(stream, line, strlen(start) + digits + 1, error);
    return size < 0 ? (int)size : 0;
}

static int add_channels(capture_sampled *reader, void *context, lvds_error *error)
{
    const size_t *count = context;
    int status = capture_sampled_add_samples(reader, NULL, (*count + 7) / 8, error);
    for (size_t bit = 0; status == 0 && bit < *count; bit++)
        status = capture_sampled_add(reader, (capture_sampled_channel){.bit = bit}, "", error);
    return status;
}

static int raw_open(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    const char *name = capture_stream_name(stream);
    if (options->channels < 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: raw samples need --channels N, and --rate HZ for a time base", name);
    size_t count = (size_t)options->channels;
    capture_sampled_facts facts = {"raw", name, add_channels, &count, .samples = stream};
    int status = capture_check_channel_count(count, error);
    if (status < 0)
        lvds_error_prefix(error, name);
    else
        status = take_rate_line(stream, &facts.rate_hz, error);
    if (status == 0)
        status = capture_sampled_open(opened, &facts, options, error);
    if (status == 0 && options->threads > 1)
        *opened = capture_read_ahead(*opened);
    return status;
}

const capture_format capture_raw_format = {"raw", NULL, raw_open};

typedef struct raw_writer {
    capture_packer packer;
    capture_output *output;
} raw_writer;

static int raw_begin(void **state, capture_output *output, const lvds_signal *signal,
                     const capture_writer_options *options, lvds_error *error)
{
    raw_writer *self = *state = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->output = output;
    return capture_packer_init(&self->packer, signal->channel_count, options->isa, error);
}

static int raw_put(void *state, const lvds_block *block, lvds_error *error)
{
    raw_writer *self = state;
    return capture_packer_put(&self->packer, block, capture_output_sink(self->output), error);
}

static void raw_release(void *state)
{
    capture_packer_free(&((raw_writer *)state)->packer);
    free(state);
}

const capture_encoder capture_raw_encoder = {"raw",   ".bin", LVDS_PLANES, raw_begin,
                                             raw_put, NULL,   raw_release};
