#include "emu/synth/source.h"

#include <math.h>
#include <stdlib.h>

#include "emu/panel/link_description.h"
#include "emu/synth/configure.h"
#include "lvds/util.h"

#define MAX_CHANNELS (LVDS_MAX_WIRES + EMU_MAX_EXTRAS)

/* An extra channel in the capture's own ticks. */
typedef struct extra {
    int64_t *times;
    size_t count;
    uint8_t *plane;
} extra;

typedef struct synthesiser {
    capture base;
    emu_tx_config config;
    emu_frame_source *frames;
    lvds_transmitter *transmitter;
    int64_t next, block_ticks;
    size_t wire_count;            /* of the link's wires, those that are in the capture */
    size_t wires[LVDS_MAX_WIRES]; /* which of the transmitter's channels each is */
    extra extras[EMU_MAX_EXTRAS];
    lvds_track tracks[MAX_CHANNELS];
    lvds_channel channels[MAX_CHANNELS];
    char names[LVDS_MAX_WIRES][EMU_CHANNEL_NAME_SIZE];
    char description[EMU_DESCRIPTION_SIZE];
} synthesiser;

emu_source_options emu_source_defaults(const lvds_layout *layout, const lvds_map *map,
                                       const lvds_timing *timing)
{
    return (emu_source_options){
        .layout = layout, .map = *map, .timing = *timing, .frames = 1, .form = LVDS_PLANES};
}

static lvds_track extra_track(const synthesiser *self, size_t index, int64_t start, int64_t end)
{
    const extra *channel = &self->extras[index];
    size_t first = 0;
    while (first < channel->count && channel->times[first] < start)
        first++;
    lvds_track track = {.times = channel->times + first,
                        .level =
                            self->config.options.extras[index].track.level != (first % 2 == 1)};
    while (first + track.edge_count < channel->count && track.times[track.edge_count] < end)
        track.edge_count++;
    if (!channel->plane)
        return track;
    lvds_waveform_fill(channel->plane, &track, start, end);
    return (lvds_track){.bits = channel->plane};
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    (void)error;
    synthesiser *self = (synthesiser *)base;
    int64_t start = self->next, end = start + self->block_ticks;
    if (base->info.length_known)
        end = LVDS_MIN(end, base->info.end);
    if (start >= end)
        return 0;
    lvds_transmit(self->transmitter, start, end, self->tracks);
    for (size_t i = 0; i < self->wire_count; i++)
        self->tracks[i] = self->tracks[self->wires[i]];
    for (size_t i = 0; i < self->config.options.extra_count; i++)
        self->tracks[self->wire_count + i] = extra_track(self, i, start, end);
    *block = (lvds_block){.start = start, .end = end, .tracks = self->tracks};
    self->next = end;
    return 1;
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    (void)error;
    synthesiser *self = (synthesiser *)base;
    if (base->info.length_known)
        tick = LVDS_MIN(tick, base->info.end);
    self->next = LVDS_MAX(tick, 0) / self->block_ticks * self->block_ticks;
    return 0;
}

static double progress(const capture *base)
{
    const synthesiser *self = (const synthesiser *)base;
    return base->info.length_known ? (double)self->next / (double)base->info.end : -1;
}

static void close_source(capture *base)
{
    synthesiser *self = (synthesiser *)base;
    lvds_transmitter_close(&self->transmitter);
    emu_frame_source_close(&self->frames);
    for (size_t i = 0; i < EMU_MAX_EXTRAS; i++) {
        free(self->extras[i].times);
        free(self->extras[i].plane);
    }
    free(self);
}

static int prepare_extra(synthesiser *self, size_t index, lvds_error *error)
{
    const lvds_track *given = &self->config.options.extras[index].track;
    extra *channel = &self->extras[index];
    bool planes = self->config.options.form == LVDS_PLANES;
    channel->times = lvds_alloc_padded(given->edge_count * sizeof *channel->times);
    channel->plane = planes ? lvds_alloc_padded((size_t)self->block_ticks / 8) : NULL;
    if (!channel->times || (planes && !channel->plane))
        return lvds_fail_memory(error);
    for (size_t i = 0; i < given->edge_count; i++) {
        int64_t tick = llrint((double)given->times[i] * 1e-9 / self->config.tick_s);
        if (channel->count && tick <= channel->times[channel->count - 1])
            channel->count--; /* a pulse that falls between two ticks is not seen */
        else
            channel->times[channel->count++] = tick;
    }
    return 0;
}

/* The link as it would be without faults, on the channels that are sent. If some are not in the
 * capture, the ports are left unstated, to be found by the channels' names. */
static lvds_link nominal_link(const emu_tx_config *config, size_t wire_count)
{
    bool all_probed =
        (int)wire_count == config->options.layout->port_count * config->sent.pair_count;
    lvds_link link = lvds_link_plain(config->options.layout, &config->options.map);
    link.de_active_low = config->options.de_active_low;
    for (int p = 0; p < link.layout->port_count; p++) {
        lvds_port *port = &link.ports[lvds_port_on(config->options.port_order, p)];
        port->clock = all_probed ? p * config->sent.pair_count : -1;
        for (int lane = 0; lane < port->lane_count; lane++)
            port->lanes[lane].channel = port->clock + 1 + lane;
    }
    return link;
}

static void list_wires(synthesiser *self)
{
    const emu_tx_config *config = &self->config;
    int pairs = config->sent.pair_count;
    for (int wire = 0; wire < config->options.layout->port_count * pairs; wire++) {
        if (config->unprobed[wire % pairs])
            continue;
        emu_channel_name(wire, pairs, self->names[wire]);
        self->channels[self->wire_count].name = self->names[wire];
        self->wires[self->wire_count++] = (size_t)wire;
    }
}

static void describe(synthesiser *self)
{
    const emu_tx_config *config = &self->config;
    list_wires(self);
    for (size_t i = 0; i < config->options.extra_count; i++)
        self->channels[self->wire_count + i].name = config->options.extras[i].name;
    lvds_link nominal = nominal_link(config, self->wire_count);
    emu_describe_link(&nominal, &config->options.timing, self->description);
    self->base.info = (capture_info){
        .name = "synthesised link",
        .format = "synth",
        .signal = {.form = config->options.form,
                   .tick_s = config->tick_s,
                   .resolution_s = config->tick_s,
                   .channel_count = self->wire_count + config->options.extra_count,
                   .channels = self->channels},
        .samplerate_hz = config->options.form == LVDS_PLANES ? 1 / config->tick_s : 0,
        .description = self->description,
        .seekable = true,
        .length_known = config->options.frames > 0,
        .end = config->end};
}

/* Paints the pictures, unless `frames` is given; that stays the caller's. */
static int open_source(capture **opened, const emu_source_options *options,
                       emu_frame_source *frames, lvds_error *error)
{
    static const capture_ops ops = {
        .read = read_block, .seek = seek, .progress = progress, .close = close_source};
    synthesiser *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->base.ops = &ops;
    int status = emu_tx_configure(&self->config, options, error);
    if (status == 0 && !frames)
        status = emu_frame_source_open(&self->frames, options, error);
    if (status == 0)
        status = lvds_transmitter_open(&self->transmitter, &self->config.sent,
                                       emu_frame_source_pictures(frames ? frames : self->frames),
                                       options->isa, error);
    if (status == 0)
        self->block_ticks = lvds_transmitter_block_ticks(self->transmitter);
    for (size_t i = 0; status == 0 && i < options->extra_count; i++)
        status = prepare_extra(self, i, error);
    if (status != 0) {
        close_source(&self->base);
        return status;
    }
    describe(self);
    *opened = &self->base;
    return 0;
}

int emu_source_open(capture **opened, const emu_source_options *options, lvds_error *error)
{
    *opened = NULL;
    return open_source(opened, options, NULL, error);
}

int emu_source_reopen(capture **source, const emu_source_options *options, lvds_error *error)
{
    synthesiser *old = (synthesiser *)*source;
    emu_frame_source *kept = emu_frame_source_matches(old->frames, options) ? old->frames : NULL;
    int status = open_source(source, options, kept, error);
    if (status != 0)
        return status;
    if (kept) {
        ((synthesiser *)*source)->frames = kept;
        old->frames = NULL;
    }
    close_source(&old->base);
    return 0;
}

bool emu_source_is_random(const capture *source)
{
    const synthesiser *self = (const synthesiser *)source;
    const lvds_transmission *sent = &self->config.sent;
    return lvds_transmission_is_random(sent) ||
           (!sent->video.no_video && emu_frame_source_is_random(self->frames));
}

int64_t emu_source_frame_tick(const capture *source, int64_t index)
{
    const lvds_transmission *sent = &((const synthesiser *)source)->config.sent;
    int64_t word = lvds_video_line_start(&sent->video, lvds_video_first_line(&sent->video, index));
    return lvds_transmission_tick(sent, word - sent->lead);
}
