#include "emu/decode/backlog.h"

#include <stdlib.h>

#include "lvds/bits.h"

/* A block ends after so many samples, or once some channel has had so many edges. */
enum { BLOCK_SAMPLES = 1 << 16, BLOCK_EDGES = 1 << 13, EDGES_OF_ALL_CHANNELS = 1 << 21 };

static const lvds_block *const *pieces_of(const emu_backlog_writer *self)
{
    return self->held->blocks + self->held->count - self->pieces;
}

static size_t pending_edges(const emu_backlog_writer *self, size_t channel)
{
    size_t count = 0;
    for (size_t i = 0; i < self->pieces; i++)
        count += pieces_of(self)[i]->tracks[channel].edge_count;
    return count;
}

/* The tick at which the block in progress ends; INT64_MAX if `next` does not show it. */
static int64_t block_end(const emu_backlog_writer *self, const lvds_block *next)
{
    size_t channels = self->signal->channel_count;
    if (self->signal->form == LVDS_PLANES)
        return (self->pieces ? pieces_of(self)[0] : next)->start + BLOCK_SAMPLES;
    size_t most = LVDS_CLAMP(EDGES_OF_ALL_CHANNELS / (channels + 1), 256, BLOCK_EDGES);
    int64_t end = INT64_MAX;
    for (size_t c = 0; c < channels; c++) {
        const lvds_track *track = &next->tracks[c];
        size_t room = track->edge_count ? most - pending_edges(self, c) : 0;
        if (track->edge_count > room)
            end = LVDS_MIN(end, track->times[room]);
    }
    return end;
}

/* One block cannot hold a gap, or a change of level that is no edge. */
static bool continues(const emu_backlog_writer *self, const lvds_block *next)
{
    const lvds_block *last = pieces_of(self)[self->pieces - 1];
    if (next->after_gap || next->start != last->end)
        return false;
    for (size_t c = 0; self->signal->form == LVDS_EDGES && c < self->signal->channel_count; c++)
        if ((last->tracks[c].level ^ last->tracks[c].edge_count % 2) != next->tracks[c].level)
            return false;
    return true;
}

/* Returns where the next track's data may go. */
static uint8_t *join_track(const emu_backlog_writer *self, size_t channel, uint8_t *data,
                           lvds_track *joined)
{
    const lvds_block *const *pieces = pieces_of(self);
    size_t bits = 0;
    *joined = pieces[0]->tracks[channel];
    for (size_t i = 0; i < self->pieces; i++) {
        const lvds_track *track = &pieces[i]->tracks[channel];
        size_t count =
            track->bits ? (size_t)(pieces[i]->end - pieces[i]->start) : 64 * track->edge_count;
        if (count)
            lvds_bits_copy(data, bits, track->bits ? track->bits : (const uint8_t *)track->times, 0,
                           count);
        bits += count;
    }
    if (joined->bits)
        joined->bits = data;
    else
        *joined = (lvds_track){NULL, (const int64_t *)data, bits / 64, joined->level};
    return data + (bits + 63) / 64 * 8;
}

static int join_pieces(emu_backlog_writer *self, lvds_error *error)
{
    lvds_block_list *held = self->held;
    size_t first = held->count - self->pieces, size = 0;
    for (size_t i = first; i < held->count; i++)
        size += held->sizes[i];
    lvds_track *tracks = lvds_alloc_padded(size);
    if (!tracks)
        return lvds_fail_memory(error);
    lvds_block joined = {held->blocks[first]->start, held->blocks[held->count - 1]->end,
                         held->blocks[first]->after_gap, tracks};
    uint8_t *data = (uint8_t *)(tracks + self->signal->channel_count);
    for (size_t c = 0; c < self->signal->channel_count; c++)
        data = join_track(self, c, data, &tracks[c]);
    while (held->count > first)
        free((void *)held->blocks[--held->count]);
    held->bytes -= size;
    int status = lvds_block_list_add(held, self->signal, &joined, NULL, error);
    free(tracks);
    return status;
}

int emu_backlog_flush(emu_backlog_writer *self, lvds_error *error)
{
    int status = self->pieces > 1 ? join_pieces(self, error) : 0;
    bool finished = self->pieces > 0;
    self->pieces = 0;
    return status < 0 ? status : finished;
}

int emu_backlog_add(emu_backlog_writer *self, const lvds_block *block, int64_t *from,
                    lvds_error *error)
{
    enum { MOST_PIECES = 16 };
    if (*from >= block->end)
        return 0;
    lvds_block piece = *block;
    int status = lvds_block_crop(&self->cropper, self->signal, &piece, *from, INT64_MAX, error);
    if (status < 0)
        return status;
    int64_t end = block_end(self, &piece);
    if (self->pieces && (end <= *from || !continues(self, &piece)))
        return emu_backlog_flush(self, error);
    piece = *block;
    if ((status = lvds_block_crop(&self->cropper, self->signal, &piece, *from, end, error)) < 0 ||
        (status = lvds_block_list_add(self->held, self->signal, &piece, NULL, error)) < 0)
        return status;
    *from = piece.end;
    self->pieces++;
    if (piece.end == end)
        return emu_backlog_flush(self, error);
    if (self->pieces < MOST_PIECES)
        return 0;
    status = join_pieces(self, error);
    self->pieces = 1;
    return status;
}
