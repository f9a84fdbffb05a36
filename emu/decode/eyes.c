#include "emu/decode/eyes.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/receive/receiver.h"

#define WAITING_BYTES ((size_t)48 << 20)

int emu_eyes_open(emu_eyes *self, const lvds_signal *signal, lvds_error *error)
{
    for (size_t c = 0; c < signal->channel_count; c++)
        if (signal->channels[c].volts)
            return lvds_eye_meter_open(&self->meter, signal, WAITING_BYTES, error);
    return 0;
}

static int read_channel(emu_eyes *self, capture *source, size_t channel, lvds_error *error)
{
    int partner = source->info.signal.channels[channel].volts->partner;
    lvds_voltages samples, minus;
    int status = capture_voltages(source, channel, &samples, error);
    if (status > 0 && partner >= 0)
        status = capture_voltages(source, (size_t)partner, &minus, error);
    if (status <= 0)
        return status;
    return lvds_eye_meter_add(self->meter, channel, &samples, partner >= 0 ? &minus : NULL, error);
}

int emu_eyes_read(emu_eyes *self, capture *source, const lvds_block *block, lvds_error *error)
{
    if (!self->started)
        self->first_tick = block->start;
    self->started = true;
    int status = 0;
    for (size_t c = 0; self->meter && status == 0 && c < source->info.signal.channel_count; c++)
        if (lvds_eye_meter_wants(self->meter, c))
            status = read_channel(self, source, c, error);
    return status;
}

static lvds_eye_mask mask_of(const emu_panel *panel, const lvds_layout *layout, double bit_s)
{
    if (!panel)
        return lvds_eye_mask_for(NAN, NAN, NAN, bit_s);
    lvds_expected expected = emu_panel_expected(panel, layout);
    const emu_limit *swing = &panel->limits[EMU_VID];
    double threshold_v = swing->stated ? swing->min * emu_limit_types[EMU_VID].scale : NAN;
    return lvds_eye_mask_for(threshold_v, expected.setup_s, expected.hold_s, bit_s);
}

int emu_eyes_link(emu_eyes *self, const emu_found *found, const emu_decoder_options *options,
                  bool settled, double bit_s, lvds_error *error)
{
    /* The channels of a link of words are not the capture's. */
    if (!self->meter || found->words.ticks > 0)
        return 0;
    const lvds_link *link = &found->detection.link;
    const emu_panel *panel =
        options->link.panel ? options->link.panel : options->checks.likely_panel;
    return lvds_eye_meter_link(self->meter, link, settled, mask_of(panel, link->layout, bit_s),
                               error);
}

lvds_span_observer emu_eyes_observer(const emu_eyes *self)
{
    return self->meter ? lvds_eye_meter_observer(self->meter) : (lvds_span_observer){0};
}

static int ignore_words(void *context, const lvds_words *words, lvds_error *error)
{
    (void)context, (void)words, (void)error;
    return 0;
}

static int fold_to_end(emu_eyes *self, capture *source, lvds_receiver *receiver, lvds_error *error)
{
    lvds_block block;
    int status;
    while ((status = capture_read(source, &block, error)) > 0)
        if ((status = emu_eyes_read(self, source, &block, error)) < 0 ||
            (status = lvds_receiver_push(receiver, &block, error)) < 0)
            return status;
    return status < 0 ? status : lvds_receiver_finish(receiver, error);
}

int emu_eyes_finish(emu_eyes *self, capture *source, const emu_found *found, lvds_isa isa,
                    lvds_error *error)
{
    if (!self->meter || !source->info.seekable || !lvds_eye_meter_missed(self->meter))
        return 0;
    lvds_measurements *unused = calloc(1, sizeof *unused);
    if (!unused)
        return lvds_fail_memory(error);
    lvds_receiver_config config = {.signal = &source->info.signal,
                                   .link = &found->detection.link,
                                   .period = found->detection.period,
                                   .isa = isa,
                                   .measurements = unused,
                                   .sink = {ignore_words, NULL},
                                   .spans = emu_eyes_observer(self)};
    lvds_receiver *receiver = NULL;
    int status = capture_seek(source, self->first_tick, error);
    if (status >= 0 && (status = lvds_receiver_open(&receiver, &config, error)) >= 0) {
        lvds_eye_meter_restart(self->meter);
        status = fold_to_end(self, source, receiver, error);
    }
    lvds_receiver_close(&receiver);
    free(unused);
    return status;
}
