#include "emu/view/probe.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/view/rewire.h"

#include "lvds/block.h"
#include "lvds/receive/recover.h"
#include "lvds/receive/word_lanes.h"
#include "lvds/util.h"

/* Clocks read before the line and after the pixel, so that the fitted clock has settled. */
#define MARGIN_CLOCKS 256

/* Copies of the blocks that hold a stretch of the link's signal. */
typedef struct excerpt {
    const lvds_signal *signal;
    lvds_word_lanes *lanes; /* makes the signal, for a capture of words */
    lvds_block **blocks;
    size_t count, capacity;
    bool full; /* it reaches as far as was wanted */
} excerpt;

static int add_block(excerpt *kept, lvds_block block, int64_t end, lvds_error *error)
{
    const lvds_signal *signal = kept->signal;
    kept->full = block.end >= end;
    if (block.start >= end)
        return 0;
    int status =
        lvds_reserve(&kept->blocks, &kept->capacity, kept->count + 1, sizeof(void *), error);
    if (status < 0)
        return status;
    if (signal->form == LVDS_PLANES)
        block.end = LVDS_MIN(block.end, end);
    size_t size;
    kept->blocks[kept->count] = lvds_block_copy(signal, &block, NULL, &size);
    if (!kept->blocks[kept->count])
        return lvds_fail_memory(error);
    kept->count++;
    return 0;
}

static int add_words(excerpt *kept, const lvds_block *block, int64_t end, lvds_error *error)
{
    int status = 0;
    lvds_word_lanes_feed(kept->lanes, block);
    for (lvds_block serial;
         status == 0 && !kept->full && lvds_word_lanes_next(kept->lanes, &serial);)
        status = add_block(kept, serial, end, error);
    return status;
}

static int read_excerpt(view_deck *deck, double from, double to, excerpt *kept, lvds_error *error)
{
    kept->signal = &deck->source->info.signal;
    int status = view_deck_seek(deck, from, error);
    if (status >= 0 && deck->word_ticks > 0)
        status = lvds_word_lanes_open(&kept->lanes, kept->signal, deck->word_ticks, error);
    if (kept->lanes)
        kept->signal = lvds_word_lanes_signal(kept->lanes);
    int64_t end = (int64_t)ceil(to);
    lvds_block block;
    while (status >= 0 && !kept->full && (status = capture_read(deck->source, &block, error)) > 0)
        status =
            kept->lanes ? add_words(kept, &block, end, error) : add_block(kept, block, end, error);
    /* What lies before damage is still worth showing. */
    return status == LVDS_ERR_INPUT && kept->count ? 0 : status;
}

static void add_edge(window_trace *trace, double time)
{
    if (trace->edge_count < WINDOW_WIRE_EDGES)
        trace->edges[trace->edge_count++] = time;
}

static void trace_planes(window_trace *trace, const lvds_block *block, const uint8_t *bits,
                         double start, double end, bool *begun)
{
    int64_t last = LVDS_MIN((int64_t)ceil(end), block->end - 1);
    for (int64_t tick = LVDS_MAX((int64_t)floor(start), block->start); tick <= last; tick++) {
        bool level = bits[(tick - block->start) / 8] >> (tick - block->start) % 8 & 1;
        if (!*begun)
            trace->level = level;
        else if (level != (trace->level ^ (trace->edge_count & 1)))
            add_edge(trace, (double)tick - 0.5);
        *begun = true;
    }
}

static void trace_edges(window_trace *trace, const lvds_block *block, const lvds_track *track,
                        double start, double end, bool *begun)
{
    if (!*begun)
        trace->level = track->level;
    else if (track->level != (trace->level ^ (trace->edge_count & 1)))
        add_edge(trace, (double)block->start);
    *begun = true;
    for (size_t i = 0; i < track->edge_count && (double)track->times[i] <= end; i++) {
        if ((double)track->times[i] < start)
            trace->level = !trace->level;
        else
            add_edge(trace, (double)track->times[i]);
    }
}

static void trace_channel(window_trace *trace, const excerpt *kept, int channel, double start,
                          double end)
{
    bool begun = false;
    for (size_t i = 0; channel >= 0 && i < kept->count; i++) {
        const lvds_block *block = kept->blocks[i];
        const lvds_track *track = &block->tracks[channel];
        if ((double)block->end <= start || (double)block->start > end)
            continue;
        if (kept->signal->form == LVDS_EDGES)
            trace_edges(trace, block, track, start, end, &begun);
        else if (track->bits)
            trace_planes(trace, block, track->bits, start, end, &begun);
    }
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

static int follow(view_deck *deck, const view_pixel *pixel, window_wire *wire, excerpt *kept,
                  lvds_error *error)
{
    const lvds_line *line = &pixel->line;
    int origins[LVDS_MAX_PORTS], word;
    lvds_link link = view_rewire(&deck->opened.link, &deck->settings.rewiring, origins);
    lvds_layout_locate(link.layout, pixel->width, pixel->x, &wire->port, &word);
    double start = line->time[wire->port];
    if (!line->present || !isfinite(start))
        return lvds_fail(error, LVDS_ERR_INPUT, "This pixel is not in the capture");
    int status = read_excerpt(deck, start - MARGIN_CLOCKS * line->period,
                              start + (word * 1.05 + MARGIN_CLOCKS) * line->period, kept, error);
    if (status < 0)
        return status;
    if (deck->piped && (kept->count == 0 || (double)kept->blocks[0]->start > start))
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "This part of the stream is no longer kept; pick a later line, or save "
                         "the stream to a file");
    lvds_sampling sampling = lvds_port_sampling(&link, wire->port);
    lvds_recovered recovered;
    status = lvds_recover(kept->signal, (const lvds_block *const *)kept->blocks, kept->count,
                          &sampling, deck->input->decoding.isa, (size_t)word + 2 * MARGIN_CLOCKS,
                          &recovered, error);
    if (status >= 0)
        status = take_words(wire, &recovered, sampling.lane_count, line, word, error);
    lvds_recovered_release(&recovered);
    for (int i = 0; status >= 0 && i <= sampling.lane_count; i++)
        trace_channel(&wire->traces[i], kept, i ? sampling.lanes[i - 1].channel : sampling.clock,
                      wire->start, wire->end);
    return status;
}

int view_probe(view_deck *deck, const view_pixel *pixel, window_wire *wire)
{
    *wire = (window_wire){.frame = pixel->frame, .x = pixel->x, .y = pixel->y};
    excerpt kept = {0};
    lvds_error error;

    int status = follow(deck, pixel, wire, &kept, &error);
    for (size_t i = 0; i < kept.count; i++)
        free(kept.blocks[i]);
    free(kept.blocks);
    lvds_word_lanes_close(&kept.lanes);
    if (status < 0)
        snprintf(wire->problem, sizeof wire->problem, "%.*s", (int)sizeof wire->problem - 1,
                 error.message);
    return status == LVDS_ERR_INTERRUPTED ? status : 0;
}
