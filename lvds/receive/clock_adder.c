#include "lvds/receive/clock_adder.h"

#include <stdlib.h>

#include "lvds/bits.h"

struct lvds_clock_adder {
    const lvds_signal *original;
    lvds_signal signal;
    lvds_channel *channels;
    lvds_track *tracks;
    lvds_block_sink sink;
    lvds_block_list held;
    int count;
    struct added_clock {
        lvds_data_clock clock;
        size_t used; /* of its edges */
        uint64_t *plane;
        size_t plane_capacity;
    } clocks[LVDS_MAX_PORTS];
};

int lvds_clock_adder_open(lvds_clock_adder **opened, const lvds_signal *signal,
                          const lvds_data_clock_config *clocks, int count, lvds_isa isa,
                          lvds_block_sink sink, lvds_error *error)
{
    lvds_clock_adder *self = *opened = calloc(1, sizeof *self);
    size_t total = signal->channel_count + (size_t)count;
    if (!self || !(self->channels = calloc(total, sizeof *self->channels)) ||
        !(self->tracks = calloc(total, sizeof *self->tracks))) {
        lvds_clock_adder_close(opened);
        return lvds_fail_memory(error);
    }
    self->original = signal;
    self->sink = sink;
    self->count = count;
    self->signal = *signal;
    self->signal.channels = self->channels;
    self->signal.channel_count = total;
    memcpy(self->channels, signal->channels, signal->channel_count * sizeof *self->channels);
    for (int i = 0; i < count; i++) {
        self->channels[signal->channel_count + (size_t)i].name = "the recovered clock";
        lvds_data_clock_init(&self->clocks[i].clock, &clocks[i], signal, isa);
    }
    return 0;
}

const lvds_signal *lvds_clock_adder_signal(const lvds_clock_adder *self)
{
    return &self->signal;
}

/* Turns the track's edges into samples. */
static int draw_plane(struct added_clock *added, const lvds_block *block, lvds_track *track,
                      lvds_error *error)
{
    size_t words = (size_t)(block->end - block->start + 63) / 64;
    int status =
        lvds_reserve(&added->plane, &added->plane_capacity, words, sizeof *added->plane, error);
    if (status < 0)
        return status;
    memset(added->plane, 0, words * sizeof *added->plane);
    for (size_t i = 0; i < track->edge_count; i++) {
        size_t at = (size_t)(track->times[i] - block->start);
        added->plane[at / 64] |= UINT64_C(1) << at % 64;
    }
    uint64_t level = track->level;
    for (size_t i = 0; i < words; i++) {
        added->plane[i] = lvds_running_xor(added->plane[i]) ^ -level;
        level = added->plane[i] >> 63;
    }
    *track = (lvds_track){.bits = (const uint8_t *)added->plane};
    return 0;
}

static int make_track(struct added_clock *added, const lvds_block *block, lvds_track *track,
                      lvds_error *error)
{
    const lvds_edges *edges = &added->clock.edges;
    while (added->used < edges->count && edges->times[added->used] < block->start)
        added->used++;
    size_t first = added->used;
    while (added->used < edges->count && edges->times[added->used] < block->end)
        added->used++;
    *track = (lvds_track){.times = added->used > first ? edges->times + first : NULL,
                          .edge_count = added->used - first,
                          .level = lvds_edges_level_before(edges, first)};
    return added->clock.form == LVDS_PLANES ? draw_plane(added, block, track, error) : 0;
}

static int give(lvds_clock_adder *self, lvds_block block, lvds_error *error)
{
    size_t own = self->original->channel_count;
    int status = 0;
    memcpy(self->tracks, block.tracks, own * sizeof *self->tracks);
    for (int i = 0; status == 0 && i < self->count; i++)
        status = make_track(&self->clocks[i], &block, &self->tracks[own + (size_t)i], error);
    block.tracks = self->tracks;
    return status < 0 ? status : self->sink.take(self->sink.context, &block, error);
}

static bool is_ready(const lvds_clock_adder *self, const lvds_block *block)
{
    for (const struct added_clock *it = self->clocks; it < self->clocks + self->count; it++)
        if (it->clock.in_run && lvds_data_clock_known_until(&it->clock) < (double)block->end)
            return false;
    return true;
}

static int give_ready_blocks(lvds_clock_adder *self, lvds_error *error)
{
    int status = 0;
    size_t given = 0;
    while (status >= 0 && given < self->held.count && is_ready(self, self->held.blocks[given]))
        status = give(self, *self->held.blocks[given++], error);
    if (given > 0)
        lvds_block_list_drop_oldest(&self->held, given);
    for (struct added_clock *it = self->clocks; it < self->clocks + self->count; it++) {
        lvds_edges_drop(&it->clock.edges, it->used);
        it->used = 0;
    }
    return LVDS_MIN(status, 0);
}

int lvds_clock_adder_push(lvds_clock_adder *self, const lvds_block *block, lvds_error *error)
{
    bool joins = !block->after_gap && block->start == self->clocks[0].clock.end;
    int status = joins ? 0 : lvds_clock_adder_flush(self, error);
    if (status < 0 || block->end <= block->start)
        return status;
    status = lvds_block_list_add(&self->held, self->original, block, NULL, error);
    for (int i = 0; status == 0 && i < self->count; i++)
        status = lvds_data_clock_push(&self->clocks[i].clock, block, error);
    return status < 0 ? status : give_ready_blocks(self, error);
}

int lvds_clock_adder_flush(lvds_clock_adder *self, lvds_error *error)
{
    int status = 0;
    for (int i = 0; status == 0 && i < self->count; i++)
        status = lvds_data_clock_flush(&self->clocks[i].clock, error);
    return status < 0 ? status : give_ready_blocks(self, error);
}

void lvds_clock_adder_close(lvds_clock_adder **adder)
{
    lvds_clock_adder *self = *adder;
    if (!self)
        return;
    for (int i = 0; i < self->count; i++) {
        lvds_data_clock_release(&self->clocks[i].clock);
        free(self->clocks[i].plane);
    }
    lvds_block_list_clear(&self->held);
    free(self->channels);
    free(self->tracks);
    free(self);
    *adder = NULL;
}

typedef struct copying {
    lvds_clock_adder *adder;
    lvds_block_list *list;
} copying;

static int keep_block(void *context, const lvds_block *block, lvds_error *error)
{
    copying *self = context;
    return lvds_block_list_add(self->list, &self->adder->signal, block, NULL, error);
}

int lvds_add_clock(const lvds_signal *signal, const lvds_block *const *blocks, size_t count,
                   const lvds_data_clock_config *clock, lvds_isa isa, lvds_block_list *clocked,
                   lvds_error *error)
{
    copying self = {.list = clocked};
    int status = lvds_clock_adder_open(&self.adder, signal, clock, 1, isa,
                                       (lvds_block_sink){keep_block, &self}, error);
    for (size_t i = 0; status == 0 && i < count; i++)
        status = lvds_clock_adder_push(self.adder, blocks[i], error);
    if (status == 0)
        status = lvds_clock_adder_flush(self.adder, error);
    lvds_clock_adder_close(&self.adder);
    return status;
}
