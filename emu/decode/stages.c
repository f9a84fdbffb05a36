#include "emu/decode/stages.h"

static int take_words(void *context, const lvds_words *words, lvds_error *error)
{
    emu_stages *self = context;
    int status = self->words.take ? self->words.take(self->words.context, words, error) : 0;
    if (status >= 0 && (status = lvds_framer_push(self->framer, words, error)) == LVDS_ERR_LIMIT)
        lvds_error_prefix(error, self->name);
    return status;
}

int emu_stages_open(emu_stages *self, const emu_stages_config *config, lvds_error *error)
{
    const emu_found *found = config->found;
    *self = (emu_stages){.name = config->info->name,
                         .signal = &config->info->signal,
                         .link = found->detection.link,
                         .words = config->words};
    if (found->words.ticks > 0) {
        int status = lvds_word_lanes_open(&self->word_lanes, self->signal, &found->words, error);
        if (status < 0)
            return status;
        self->signal = lvds_word_lanes_signal(self->word_lanes);
    }
    lvds_framer_config framing = config->framing;
    framing.link = &self->link;
    for (int p = 0; framing.no_deskew && p < LVDS_MAX_PORTS; p++)
        if (self->link.ports[p].de_port != p)
            self->link.ports[p].word_shift = 0;
    lvds_receiver_config receiving = {.signal = self->signal,
                                      .link = &self->link,
                                      .period = found->detection.period,
                                      .isa = framing.isa,
                                      .thorough = config->thorough,
                                      .measurements = framing.measurements,
                                      .sink = {take_words, self},
                                      .spans = config->spans};
    int status = lvds_framer_open(&self->framer, &framing, error);
    return status < 0 ? status : lvds_receiver_open(&self->receiver, &receiving, error);
}

int emu_stages_push(emu_stages *self, const lvds_block *block, lvds_error *error)
{
    if (!self->word_lanes)
        return lvds_receiver_push(self->receiver, block, error);
    int status = 0;
    lvds_word_lanes_feed(self->word_lanes, block);
    for (lvds_block serial; status == 0 && lvds_word_lanes_next(self->word_lanes, &serial);)
        status = lvds_receiver_push(self->receiver, &serial, error);
    return status;
}

int emu_stages_finish(emu_stages *self, lvds_error *error)
{
    int status = lvds_receiver_finish(self->receiver, error);
    return status < 0 ? status : lvds_framer_finish(self->framer, error);
}

void emu_stages_close(emu_stages *self)
{
    lvds_receiver_close(&self->receiver);
    lvds_framer_close(&self->framer);
    lvds_word_lanes_close(&self->word_lanes);
}
