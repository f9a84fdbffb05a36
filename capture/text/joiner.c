#include "capture/text/joiner.h"

#include <stdlib.h>
#include <string.h>

/* With this few wires, following them all is faster than asking which are wanted. */
#define FEW_WIRES 64

int capture_joiner_open(capture_joiner *joiner, const capture_channels *channels, lvds_error *error)
{
    size_t wires = channels->wire_count + 1;
    *joiner = (capture_joiner){
        .channels = channels,
        .held = calloc(wires, sizeof *joiner->held),
        .parsed = calloc(wires, sizeof *joiner->parsed),
        .wanted = calloc(channels->count + 1, sizeof *joiner->wanted),
        .needed = calloc(wires, sizeof *joiner->needed),
        .followed = calloc(wires, sizeof *joiner->followed),
        .wire_tracks = calloc(wires, sizeof *joiner->wire_tracks),
        .tracks = calloc(channels->count + 1, sizeof *joiner->tracks),
    };
    if (!joiner->held || !joiner->parsed || !joiner->wanted || !joiner->needed ||
        !joiner->followed || !joiner->wire_tracks || !joiner->tracks)
        return lvds_fail_memory(error);
    capture_joiner_select(joiner, NULL);
    return 0;
}

bool capture_joiner_select(capture_joiner *joiner, const bool *wanted)
{
    const capture_channels *channels = joiner->channels;
    memset(joiner->needed, channels->wire_count <= FEW_WIRES, channels->wire_count);
    joiner->wanted_count = 0;
    joiner->reselected = true;
    for (uint32_t c = 0; c < channels->count; c++) {
        if (wanted && !wanted[c])
            continue;
        joiner->wanted[joiner->wanted_count++] = c;
        /* A vector is passed over whole if its first wire is skipped. */
        joiner->needed[channels->wire_of[c]] = true;
        joiner->needed[channels->leader_of[channels->wire_of[c]]] = true;
    }
    bool widened = false;
    joiner->parsed_count = 0;
    for (uint32_t w = 0; w < channels->wire_count; w++) {
        if (joiner->needed[w])
            joiner->parsed[joiner->parsed_count++] = w;
        if (joiner->needed[w] && !joiner->followed[w]) {
            joiner->held[w] = (capture_held){CAPTURE_UNKNOWN, CAPTURE_UNKNOWN};
            widened = true;
        }
        joiner->followed[w] = joiner->needed[w];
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

void capture_joiner_join(capture_joiner *joiner, capture_changes *changes, int64_t shift,
                         lvds_block *block)
{
    static const capture_wire untouched;
    if (joiner->reselected)
        memset(joiner->tracks, 0, joiner->channels->count * sizeof *joiner->tracks);
    joiner->reselected = false;
    joiner->start = block->start;
    for (size_t i = 0; i < joiner->parsed_count; i++) {
        uint32_t w = joiner->parsed[i];
        const capture_wire *wire = changes ? &changes->wires[w] : &untouched;
        int64_t *times = changes ? changes->times + wire->first : NULL;
        size_t count = changes ? wire->next - wire->first : 0;
        for (size_t t = 0; shift && t < count; t++)
            times[t] += shift;
        joiner->wire_tracks[w] = join_wire(&joiner->held[w], times, count, (uint8_t)wire->level,
                                           &joiner->start, block->end);
    }
    for (size_t i = 0; i < joiner->wanted_count; i++) {
        uint32_t c = joiner->wanted[i];
        joiner->tracks[c] = joiner->wire_tracks[joiner->channels->wire_of[c]];
    }
    block->tracks = joiner->tracks;
}

bool capture_joiner_holds(const capture_joiner *joiner)
{
    for (size_t i = 0; i < joiner->parsed_count; i++) {
        capture_held held = joiner->held[joiner->parsed[i]];
        if (held.before != held.after && held.before != CAPTURE_UNKNOWN)
            return true;
    }
    return false;
}

void capture_joiner_close(capture_joiner *joiner)
{
    free(joiner->held);
    free(joiner->parsed);
    free(joiner->wanted);
    free(joiner->needed);
    free(joiner->followed);
    free(joiner->wire_tracks);
    free(joiner->tracks);
}
