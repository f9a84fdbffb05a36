#include "capture/writer.h"

#include <stdlib.h>
#include <strings.h>

#include "capture/filter/form_converter.h"
#include "capture/format/format.h"
#include "lvds/util.h"

static const capture_encoder *const encoders[] = {
    &capture_lvds_encoder, &capture_sr_encoder,  &capture_vcd_encoder,
    &capture_csv_encoder,  &capture_raw_encoder,
};

struct capture_writer {
    const capture_encoder *encoder;
    void *state;
    capture_output *output;
    capture_form_converter *converter; /* NULL when blocks come in the encoder's form */
    lvds_signal signal;                /* as the encoder sees it */
    bool started, failed;
};

static int find_encoder(const char *path, const char *format, const capture_encoder **found,
                        lvds_error *error)
{
    const char *wanted = format ? format : strrchr(path, '.');
    char choices[128] = "";
    for (size_t i = 0; i < LVDS_COUNT(encoders); i++) {
        const char *choice = format ? encoders[i]->name : encoders[i]->extension;
        if (wanted && strcasecmp(wanted, choice) == 0) {
            *found = encoders[i];
            return 0;
        }
        lvds_append(choices, sizeof choices, "%s%s", i ? ", " : "", choice);
    }
    if (format)
        return lvds_fail(error, LVDS_ERR_USAGE, "there is no output format '%s'; there are: %s",
                         format, choices);
    return lvds_fail(
        error, LVDS_ERR_USAGE,
        "%s: cannot tell which format to write; name one, or end the name in one of %s",
        strcmp(path, "-") ? path : "standard output", choices);
}

int capture_writer_format(const char *path, const char *format, const char **name, lvds_form *form,
                          lvds_error *error)
{
    const capture_encoder *encoder;
    int status = find_encoder(path, format, &encoder, error);
    if (status < 0)
        return status;
    *name = encoder->name;
    *form = encoder->form;
    /* The formats that hold edges are text. */
    return *form == LVDS_PLANES ? capture_output_refuse_terminal(path, error) : 0;
}

int capture_writer_open(capture_writer **opened, const char *path, const lvds_signal *signal,
                        const capture_writer_options *options, lvds_error *error)
{
    static const capture_writer_options defaults;
    if (!options)
        options = &defaults;
    *opened = NULL;
    capture_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return lvds_fail_memory(error);
    writer->signal = *signal;
    int status = find_encoder(path, options->format, &writer->encoder, error);
    if (status == 0 && !signal->channel_count)
        status = lvds_fail(error, LVDS_ERR_USAGE, "%s: there are no channels to write", path);
    if (status == 0 && signal->form != writer->encoder->form)
        status = capture_form_converter_open(&writer->converter, signal, options->rate_hz,
                                             &writer->signal, error);
    if (status == 0)
        status = capture_output_open(&writer->output, path, error);
    if (status == 0 && options->threads > 1)
        capture_output_allow_thread(writer->output);
    if (status == 0)
        status =
            writer->encoder->begin(&writer->state, writer->output, &writer->signal, options, error);
    *opened = writer;
    return status < 0 ? capture_writer_close(opened, status, error) : status;
}

static int put_converted(capture_writer *writer, const lvds_block *block, lvds_error *error)
{
    lvds_block part;
    int status = capture_form_converter_feed(writer->converter, block, error);
    while (status >= 0 &&
           (status = capture_form_converter_next(writer->converter, &part, error)) > 0)
        status = writer->encoder->put(writer->state, &part, error);
    return status;
}

int capture_writer_put(capture_writer *writer, const lvds_block *block, lvds_error *error)
{
    int status = writer->converter ? put_converted(writer, block, error)
                                   : writer->encoder->put(writer->state, block, error);
    writer->started = true;
    writer->failed |= status < 0;
    return status;
}

int capture_writer_close(capture_writer **writer, int status, lvds_error *error)
{
    capture_writer *self = *writer;
    if (!self)
        return status;
    if (!self->failed && (self->started || status >= 0) && capture_output_is_kept(status)) {
        int ended = self->encoder->end ? self->encoder->end(self->state, error) : 0;
        status = ended < 0 ? ended : capture_output_close(&self->output, status, error);
    }
    if (self->state)
        self->encoder->release(self->state);
    capture_output_discard(&self->output);
    capture_form_converter_close(&self->converter);
    free(self);
    *writer = NULL;
    return status;
}
