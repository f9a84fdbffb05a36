#include "tests/support/rig.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/synth/mode.h"
#include "lvds/block.h"
#include "lvds/util.h"

#define MOST_FRAMES 8

rig rig_plain(const char *layout, const char *map, int width, int height)
{
    const lvds_layout *found = lvds_layout_find(layout);
    lvds_timing timing = emu_mode_for_size(found, width, height, 65e6);
    rig setup = {.source = emu_source_defaults(found, lvds_map_find(map), &timing)};
    setup.source.oversample = EMU_USUAL_OVERSAMPLE;
    int pairs = setup.source.map.lane_count + 1;
    for (int channel = 0; channel < found->port_count * pairs; channel++) {
        char name[32];
        if (channel % pairs == 0)
            snprintf(name, sizeof name, "p%d_clk", channel / pairs);
        else
            snprintf(name, sizeof name, "p%d_d%d", channel / pairs, channel % pairs - 1);
        rig_add(&setup, name, channel, false, 0);
    }
    return setup;
}

void rig_add(rig *setup, const char *name, int channel, bool inverted, double bits)
{
    rig_probe *probe = &setup->probes[setup->probe_count++];
    *probe = (rig_probe){.channel = channel, .inverted = inverted, .bits = bits};
    snprintf(probe->name, sizeof probe->name, "%s", name);
}

void rig_shuffle(rig *setup, uint64_t seed)
{
    for (int i = 0; i < setup->probe_count; i++) {
        int other = i + (int)(lvds_random(&seed) % (uint64_t)(setup->probe_count - i));
        rig_probe probe = setup->probes[other];
        setup->probes[other] = setup->probes[i];
        setup->probes[i] = probe;
        snprintf(setup->probes[i].name, sizeof probe.name, "D%d", i);
    }
}

const char *rig_ids(const lvds_findings *findings, char ids[RIG_IDS_SIZE])
{
    *ids = '\0';
    for (size_t i = 0; i < findings->count; i++)
        lvds_append(ids, RIG_IDS_SIZE, " %s", findings->items[i].id);
    return ids;
}

/* One probe's track in the block being made. */
typedef struct trace {
    uint8_t *bits;
    int64_t *times;
    size_t bits_room, times_room;
} trace;

typedef struct bench {
    const rig *setup;
    rig_result *result;
    bool as_info, planes;
    const lvds_signal *signal; /* the source's */
    lvds_cropper cropper;
    double bit_ticks;
    trace traces[RIG_MAX_PROBES];
    lvds_frame *frames[MOST_FRAMES];
} bench;

static bool level_of_step(const rig_probe *probe, int64_t step)
{
    uint64_t seed = (uint64_t)step * 977 + (uint64_t)(probe->bits * 1e6);
    return (probe->channel == RIG_SQUARE ? (uint64_t)step : lvds_random(&seed)) & 1;
}

/* The edges of an unrelated signal. */
static int make_edges(const bench *b, int index, const lvds_block *block, trace *out,
                      lvds_track *track)
{
    const rig_probe *probe = &b->setup->probes[index];
    *track = (lvds_track){0};
    if (probe->channel == RIG_IDLE)
        return 0;
    double ticks = probe->bits * b->bit_ticks;
    int64_t step = (int64_t)floor((double)(block->start - 1) / ticks);
    size_t most = (size_t)((double)(block->end - block->start) / ticks) + 4;
    if (lvds_reserve(&out->times, &out->times_room, most, sizeof *out->times, NULL) < 0)
        return LVDS_ERR_MEMORY;
    track->times = out->times;
    track->level = level_of_step(probe, step);
    for (step++; (int64_t)ceil((double)step * ticks) < block->end; step++)
        if (level_of_step(probe, step) != level_of_step(probe, step - 1))
            out->times[track->edge_count++] = (int64_t)ceil((double)step * ticks);
    return 0;
}

static void draw_edges(const lvds_track *edges, const lvds_block *block, uint8_t *bits)
{
    bool level = edges->level;
    size_t next = 0;
    for (int64_t at = 0; at < block->end - block->start; at += 8) {
        bits[at / 8] = level ? 0xff : 0;
        for (; next < edges->edge_count && edges->times[next] < block->start + at + 8; next++) {
            bits[at / 8] ^= (uint8_t)(0xff << (edges->times[next] - block->start - at));
            level = !level;
        }
    }
}

static int make_track(bench *b, int index, const lvds_block *block, lvds_track *track)
{
    const rig_probe *probe = &b->setup->probes[index];
    trace *out = &b->traces[index];
    size_t bytes = (size_t)(block->end - block->start + 7) / 8;
    if (probe->channel >= 0)
        *track = block->tracks[probe->channel];
    else if (make_edges(b, index, block, out, track) < 0)
        return LVDS_ERR_MEMORY;
    track->level ^= probe->inverted;
    if (!b->planes)
        return 0;
    if (lvds_reserve(&out->bits, &out->bits_room, bytes, 1, NULL) < 0)
        return LVDS_ERR_MEMORY;
    if (probe->channel < 0)
        draw_edges(track, block, out->bits);
    for (size_t i = 0; i < bytes && probe->channel >= 0; i++)
        out->bits[i] = track->bits[i] ^ (probe->inverted ? 0xff : 0);
    *track = (lvds_track){.bits = out->bits};
    return 0;
}

static int push_block(bench *b, emu_decoder *decoder, const lvds_block *whole)
{
    const rig *setup = b->setup;
    double clock = LVDS_SLOTS * b->bit_ticks;
    int64_t from = (int64_t)(setup->skip_clocks * clock);
    int64_t to = setup->keep_clocks > 0 ? from + (int64_t)(setup->keep_clocks * clock) : INT64_MAX;
    lvds_track tracks[RIG_MAX_PROBES];
    lvds_block block = *whole;
    if (block.start >= to || block.end <= from)
        return 0;
    int status = lvds_block_crop(&b->cropper, b->signal, &block, from, to, NULL);
    for (int i = 0; status == 0 && i < setup->probe_count; i++)
        status = make_track(b, i, &block, &tracks[i]);
    if (status < 0)
        return lvds_fail_memory(&b->result->error);
    block.tracks = tracks;
    return emu_decoder_push(decoder, &block, &b->result->error);
}

static int keep_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    bench *b = context;
    b->result->partial += !frame->complete;
    if (!frame->complete || b->result->complete == MOST_FRAMES)
        return 0;
    b->frames[b->result->complete] = lvds_frame_copy(frame);
    return b->frames[b->result->complete++] ? 0 : lvds_fail_memory(error);
}

static bool is_frame_sent(const rig *setup, const lvds_frame *frame, int64_t index)
{
    lvds_frame *sent;
    if (!frame || index < 0 || emu_source_picture(&setup->source, index, &sent, NULL) < 0)
        return false;
    size_t pixels = (size_t)sent->width * (size_t)sent->height;
    bool same = frame->width == sent->width && frame->height == sent->height &&
                memcmp(frame->rgb, sent->rgb, 3 * pixels) == 0 &&
                !frame->low_bits == !sent->low_bits &&
                (!frame->low_bits || memcmp(frame->low_bits, sent->low_bits, pixels) == 0);
    free(sent);
    return same;
}

static int decode(bench *b, capture *source)
{
    const rig *setup = b->setup;
    rig_result *result = b->result;
    lvds_channel channels[RIG_MAX_PROBES];
    for (int i = 0; i < setup->probe_count; i++)
        channels[i] = (lvds_channel){.name = setup->probes[i].name};
    capture_info info = {.name = "rig", .signal = source->info.signal};
    info.signal.channels = channels;
    info.signal.channel_count = (size_t)setup->probe_count;
    b->signal = &source->info.signal;
    b->planes = info.signal.form == LVDS_PLANES;
    b->bit_ticks = 1 / (LVDS_SLOTS * setup->source.timing.clock_hz * info.signal.tick_s);

    emu_decoder_options options = {
        .link = setup->link, .thorough = b->as_info, .hooks = {.frame = keep_frame, .context = b}};
    emu_decoder *decoder = NULL;
    lvds_block block;
    int status = emu_decoder_open(&decoder, &info, &options, &result->error);
    while (status >= 0 && (status = capture_read(source, &block, &result->error)) > 0)
        status = push_block(b, decoder, &block);
    if (status >= 0)
        status = emu_decoder_finish(decoder, &result->error);
    emu_report report;
    if (decoder && emu_decoder_report(decoder, &report))
        result->detection = report.detection;
    if (decoder)
        result->findings = report.findings;
    emu_decoder_close(&decoder);
    return status;
}

static void run_once(const rig *setup, bool as_info, rig_result *result)
{
    bench b = {.setup = setup, .result = result, .as_info = as_info};
    capture *source = NULL;
    *result = (rig_result){0};
    result->status = emu_source_open(&source, &setup->source, &result->error);
    if (result->status >= 0)
        result->status = decode(&b, source);
    capture_close(&source);
    lvds_cropper_release(&b.cropper);
    result->exact = result->status >= 0 && result->complete > 0;
    for (int i = 0; i < result->complete; i++) {
        result->exact &=
            is_frame_sent(setup, b.frames[i], setup->source.frames - result->complete + i);
        free(b.frames[i]);
    }
    for (int i = 0; i < RIG_MAX_PROBES; i++) {
        free(b.traces[i].bits);
        free(b.traces[i].times);
    }
}

void rig_decode(const rig *setup, rig_result *result)
{
    run_once(setup, false, result);
}

void rig_run(const rig *setup, rig_result *result)
{
    rig_decode(setup, result);
    bool exact = result->exact;
    run_once(setup, true, result);
    result->exact &= exact;
}
