#include "capture/text/block_builder.h"

#include <stdlib.h>
#include <string.h>

/* With this few wires, following them all is faster than asking which are wanted. */
#define FEW_WIRES 64

int capture_block_builder_open(capture_block_builder *builder, const capture_channels *channels,
                               lvds_error *error)
{
    size_t wires = channels->wire_count + 1;
    *builder = (capture_block_builder){
        .channels = channels,
        .held = calloc(wires, sizeof *builder->held),
        .parsed = calloc(wires, sizeof *builder->parsed),
        .wanted = calloc(channels->count + 1, sizeof *builder->wanted),
        .needed = calloc(wires, sizeof *builder->needed),
        .followed = calloc(wires, sizeof *builder->followed),
        .wire_tracks = calloc(wires, sizeof *builder->wire_tracks),
        .tracks = calloc(channels->count + 1, sizeof *builder->tracks),
    };
    if (!builder->held || !builder->parsed || !builder->wanted || !builder->needed ||
        !builder->followed || !builder->wire_tracks || !builder->tracks)
        return lvds_fail_memory(error);
    capture_block_builder_select(builder, NULL);
    return 0;
}

bool capture_block_builder_select(capture_block_builder *builder, const bool *wanted)
{
    const capture_channels *channels = builder->channels;
    memset(builder->needed, channels->wire_count <= FEW_WIRES, channels->wire_count);
    builder->wanted_count = 0;
    builder->reselected = true;
    for (uint32_t c = 0; c < channels->count; c++) {
        if (wanted && !wanted[c])
            continue;
        builder->wanted[builder->wanted_count++] = c;
        /* A vector is passed over whole if its first wire is skipped. */
        builder->needed[channels->wire_of[c]] = true;
        builder->needed[channels->leader_of[channels->wire_of[c]]] = true;
    }
    bool widened = false;
    builder->parsed_count = 0;
    for (uint32_t w = 0; w < channels->wire_count; w++) {
        if (builder->needed[w])
            builder->parsed[builder->parsed_count++] = w;
        if (builder->needed[w] && !builder->followed[w]) {
            builder->held[w] = (capture_held){CAPTURE_UNKNOWN, CAPTURE_UNKNOWN};
            widened = true;
        }
        builder->followed[w] = builder->needed[w];
    }
    return widened;
}

/* `times` starts with when the wire was first given a level, and `last` is its final level. */
static lvds_track join_wire(capture_held *held, int64_t *times, size_t count, uint8_t last,
                            const int64_t *start, int64_t end)
{
    if (count && times[0] == *start)
        held->after = held->before;
    if (held->before == CAPTURE_UNKNOWN)
        held->before = held->after;
    bool flips_at_start = held->before != held->after;
    lvds_track track = {.times = start, .edge_count = flips_at_start};
    bool known_only_at_end = false;
    if (count) {
        uint8_t first = last ^ ((count - 1) & 1);
        if (held->after == CAPTURE_UNKNOWN) {
            known_only_at_end = times[0] == end;
            held->before = held->after = first;
        }
        if (first == held->after) {
            times++;
            count--;
        }
        if (flips_at_start)
            *--times = *start;
        track = (lvds_track){.times = times, .edge_count = count + flips_at_start};
        held->after = last;
    }
    if (track.edge_count && track.times[track.edge_count - 1] == end)
        track.edge_count--;
    track.level = held->before == CAPTURE_HIGH;
    held->before = known_only_at_end ? CAPTURE_UNKNOWN : held->before ^ (track.edge_count & 1);
    return track;
}

void capture_block_builder_build(capture_block_builder *builder, capture_changes *changes,
                                 int64_t shift, lvds_block *block)
{
    static const capture_wire untouched;
    if (builder->reselected)
        memset(builder->tracks, 0, builder->channels->count * sizeof *builder->tracks);
    builder->reselected = false;
    builder->start = block->start;
    for (size_t i = 0; i < builder->parsed_count; i++) {
        uint32_t w = builder->parsed[i];
        const capture_wire *wire = changes ? &changes->wires[w] : &untouched;
        int64_t *times = changes ? changes->times + wire->first : NULL;
        size_t count = changes ? wire->next - wire->first : 0;
        for (size_t t = 0; shift && t < count; t++)
            times[t] += shift;
        builder->wire_tracks[w] = join_wire(&builder->held[w], times, count, (uint8_t)wire->level,
                                            &builder->start, block->end);
    }
    for (size_t i = 0; i < builder->wanted_count; i++) {
        uint32_t c = builder->wanted[i];
        builder->tracks[c] = builder->wire_tracks[builder->channels->wire_of[c]];
    }
    block->tracks = builder->tracks;
}

bool capture_block_builder_holds(const capture_block_builder *builder)
{
    for (size_t i = 0; i < builder->parsed_count; i++) {
        capture_held held = builder->held[builder->parsed[i]];
        if (held.before != held.after && held.before != CAPTURE_UNKNOWN)
            return true;
    }
    return false;
}

void capture_block_builder_close(capture_block_builder *builder)
{
    free(builder->held);
    free(builder->parsed);
    free(builder->wanted);
    free(builder->needed);
    free(builder->followed);
    free(builder->wire_tracks);
    free(builder->tracks);
}
