#include "emu/view/waveforms.h"

#include <math.h>
#include <stdio.h>

#include "lvds/block.h"
#include "lvds/receive/recover.h"
#include "lvds/receive/word_lanes.h"
#include "lvds/util.h"

/* Clocks read before the line and after the pixel, so that the fitted clock has settled. */
#define MARGIN_CLOCKS 256

/* A stretch of the link's signal. */
typedef struct excerpt {
    const lvds_signal *signal;
    lvds_word_lanes *lanes; /* makes the signal, for a capture of words */
    lvds_cropper cropper;
    lvds_block_list list;
} excerpt;

/* Keeps what lies before the tick `end`; LVDS_ERR_ENOUGH once that is reached. */
static int add_block(excerpt *kept, lvds_block block, int64_t end, lvds_error *error)
{
    if (block.start < end &&
        (lvds_block_crop(&kept->cropper, kept->signal, &block, block.start, end, error) < 0 ||
         lvds_block_list_add(&kept->list, kept->signal, &block, NULL, error) < 0))
        return LVDS_ERR_MEMORY;
    return block.end >= end ? LVDS_ERR_ENOUGH : 0;
}

static int add_words(excerpt *kept, const lvds_block *block, int64_t end, lvds_error *error)
{
    int status = 0;
    lvds_word_lanes_feed(kept->lanes, block);
    for (lvds_block serial; status == 0 && lvds_word_lanes_next(kept->lanes, &serial);)
        status = add_block(kept, serial, end, error);
    return status;
}

static int read_excerpt(view_decoder *decoder, double from, double to, excerpt *kept,
                        lvds_error *error)
{
    capture *source;
    const lvds_word_format *words = view_decoder_info(decoder).words;
    int status = view_decoder_seek(decoder, from, &source, error);
    if (status >= 0 && words)
        status = lvds_word_lanes_open(&kept->lanes, &source->info.signal, words, error);
    kept->signal = kept->lanes ? lvds_word_lanes_signal(kept->lanes) : &source->info.signal;
    int64_t end = (int64_t)ceil(to);
    for (lvds_block block; status >= 0 && (status = capture_read(source, &block, error)) > 0;)
        status =
            kept->lanes ? add_words(kept, &block, end, error) : add_block(kept, block, end, error);
    /* What lies before damage is still worth showing. */
    return status == LVDS_ERR_ENOUGH || (status == LVDS_ERR_INPUT && kept->list.count) ? 0 : status;
}

/* The wire is at `level` from `time` on; the trace begins at `start`. */
static void note_level(window_trace *trace, double start, double time, bool level)
{
    if (time <= start)
        trace->level = level;
    else if (level != (trace->level ^ (trace->edge_count & 1)) &&
             trace->edge_count < WINDOW_WIRE_EDGES)
        trace->edges[trace->edge_count++] = time;
}

static void trace_block(window_trace *trace, const lvds_signal *signal, const lvds_block *block,
                        const lvds_track *track, double start, double end)
{
    if (signal->form == LVDS_EDGES) {
        note_level(trace, start, (double)block->start, track->level);
        for (size_t i = 0; i < track->edge_count && (double)track->times[i] <= end; i++)
            note_level(trace, start, (double)track->times[i], track->level == i % 2);
        return;
    }
    int64_t last = LVDS_MIN((int64_t)ceil(end), block->end - 1);
    for (int64_t tick = LVDS_MAX((int64_t)floor(start), block->start); track->bits && tick <= last;
         tick++)
        note_level(trace, start, (double)tick - 0.5,
                   track->bits[(tick - block->start) / 8] >> (tick - block->start) % 8 & 1);
}

static void trace_channel(window_trace *trace, const excerpt *kept, int channel, double start,
                          double end)
{
    const lvds_block **blocks = kept->list.blocks;
    for (size_t i = 0; channel >= 0 && i < kept->list.count && (double)blocks[i]->start <= end; i++)
        trace_block(trace, kept->signal, blocks[i], &blocks[i]->tracks[channel],
                    fmax(start, (double)blocks[0]->start), end);
}

static size_t nearest_word(const lvds_recovered *recovered, double time)
{
    size_t nearest = 0;
    for (size_t word = 1; word < recovered->word_count; word++)
        if (fabs(recovered->times[word] - time) < fabs(recovered->times[nearest] - time))
            nearest = word;
    return nearest;
}

/* Counts words from the line's start, as the receiver did, rather than trusting the period. */
static int take_words(window_wire *wire, const lvds_recovered *recovered, int lanes,
                      const lvds_line *line, int word, lvds_error *error)
{
    double start = line->time[wire->port];
    size_t first = nearest_word(recovered, start), focus = first + (size_t)word;
    if (focus >= recovered->word_count || fabs(recovered->times[first] - start) > line->period / 2)
        return lvds_fail(error, LVDS_ERR_INPUT, "The capture holds no locked clock at this pixel");
    wire->focus = (int)LVDS_MIN(focus, WINDOW_WIRE_WORDS / 2);
    first = focus - (size_t)wire->focus;
    wire->word_count =
        (int)LVDS_MIN(recovered->word_count - focus, WINDOW_WIRE_WORDS / 2 + 1) + wire->focus;
    for (int i = 0; i < wire->word_count; i++) {
        size_t bit = LVDS_SLOTS * (first + (size_t)i);
        wire->times[i] = recovered->times[first + (size_t)i];
        for (int lane = 0; lane < lanes; lane++)
            wire->traces[lane + 1].words[i] =
                lvds_load64(recovered->bits[lane] + bit / 8) >> bit % 8 & 0x7f;
    }
    for (int lane = 0; lane < lanes; lane++)
        wire->traces[lane + 1].delay = recovered->eyes[lane].delay;
    wire->times[wire->word_count] = wire->times[wire->word_count - 1] + line->period;
    wire->start = wire->times[0] - line->period / LVDS_SLOTS;
    wire->end = wire->times[wire->word_count] + line->period / LVDS_SLOTS;
    return 0;
}

static int follow(view_decoder *decoder, const view_pixel *pixel, lvds_isa isa, window_wire *wire,
                  excerpt *kept, lvds_error *error)
{
    const lvds_line *line = &pixel->line;
    view_info info = view_decoder_info(decoder);
    int word;
    lvds_layout_locate(info.link->layout, pixel->width, pixel->x, &wire->port, &word);
    double start = line->time[wire->port];
    if (!line->present || !isfinite(start))
        return lvds_fail(error, LVDS_ERR_INPUT, "This pixel is not in the capture");
    /* With no clock lane it takes a whole line to tell where words start. */
    bool whole_line = lvds_timing_port(info.link, wire->port)->clock_source == LVDS_CLOCK_RECOVERED;
    int status = read_excerpt(decoder, start - MARGIN_CLOCKS * line->period,
                              start + ((whole_line ? line->words : word) * 1.05 + MARGIN_CLOCKS) *
                                          line->period,
                              kept, error);
    if (status < 0)
        return status;
    if (info.piped && (kept->list.count == 0 || (double)kept->list.blocks[0]->start > start))
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "This part of the stream is no longer kept; pick a later line, or save "
                         "the stream to a file");
    lvds_sampling sampling = lvds_port_sampling(info.link, wire->port);
    lvds_recovered recovered;
    status =
        lvds_recover_port(kept->signal, kept->list.blocks, kept->list.count, info.link, wire->port,
                          line->period, isa, (size_t)word + 2 * MARGIN_CLOCKS, &recovered, error);
    if (status >= 0)
        status = take_words(wire, &recovered, sampling.lane_count, line, word, error);
    lvds_recovered_release(&recovered);
    for (int i = 0; status >= 0 && i <= sampling.lane_count; i++)
        trace_channel(&wire->traces[i], kept, i ? sampling.lanes[i - 1].channel : sampling.clock,
                      wire->start, wire->end);
    return status;
}

int view_read_waveforms(view_decoder *decoder, const view_pixel *pixel, lvds_isa isa,
                        window_wire *wire)
{
    *wire = (window_wire){.frame = pixel->frame, .x = pixel->x, .y = pixel->y};
    excerpt kept = {0};
    lvds_error error;
    int status = follow(decoder, pixel, isa, wire, &kept, &error);
    lvds_block_list_clear(&kept.list);
    lvds_cropper_release(&kept.cropper);
    lvds_word_lanes_close(&kept.lanes);
    if (status < 0)
        snprintf(wire->problem, sizeof wire->problem, "%.*s", (int)sizeof wire->problem - 1,
                 error.message);
    return status == LVDS_ERR_INTERRUPTED ? status : 0;
}
