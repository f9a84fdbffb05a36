#include "capture/filter/read_ahead.h"

#include <stdlib.h>

#include "capture/io/workers.h"
#include "lvds/util.h"

/* A batch is large enough to be worth waking a thread for, and all of them fit in the cache. */
enum { DEPTH = 4, BATCH_BLOCKS = 16, BATCH_BYTES = 512 << 10 };

typedef struct held_block {
    lvds_block block; /* without its tracks */
    double progress;  /* after it */
} held_block;

typedef struct batch {
    struct read_ahead *owner;
    bool selects; /* `wanted` is passed to the source first */
    bool *wanted;
    held_block blocks[BATCH_BLOCKS];
    size_t count;
    size_t *offsets; /* of each block's planes in `data`; SIZE_MAX for a skipped channel */
    uint8_t *data;
    size_t size, capacity;
    int status; /* of the read after the blocks; 1 if there may be more */
    lvds_error error;
} batch;

typedef struct read_ahead {
    capture base;
    capture *source;
    bool source_ended; /* the reading thread's own, while batches are pending */
    capture_workers *workers;
    batch batches[DEPTH];
    size_t submitted;
    batch *current; /* or NULL */
    size_t given;   /* of its blocks */
    double progress;
    bool selects; /* `wanted` has yet to be passed on */
    bool *wanted;
    lvds_track *tracks;
} read_ahead;

static size_t channels_of(const read_ahead *self)
{
    return self->base.info.signal.channel_count;
}

static int hold_block(batch *work, const lvds_block *block)
{
    size_t channels = channels_of(work->owner), *offsets = work->offsets + work->count * channels;
    size_t bytes = (size_t)(block->end - block->start + 7) / 8, room = (bytes + 63) / 64 * 64;
    int status =
        lvds_reserve(&work->data, &work->capacity, work->size + channels * room, 1, &work->error);
    if (status < 0)
        return status;
    for (size_t c = 0; c < channels; c++) {
        offsets[c] = block->tracks[c].bits ? work->size : SIZE_MAX;
        if (!block->tracks[c].bits)
            continue;
        memcpy(work->data + work->size, block->tracks[c].bits, bytes);
        work->size += room;
    }
    work->blocks[work->count++] = (held_block){*block, capture_progress(work->owner->source)};
    return 1;
}

static void read_batch(void *context)
{
    batch *work = context;
    read_ahead *self = work->owner;
    if (work->selects)
        capture_select(self->source, work->wanted);
    work->count = work->size = 0;
    work->status = !self->source_ended;
    while (work->status > 0 && work->count < BATCH_BLOCKS && work->size < BATCH_BYTES) {
        lvds_block block;
        work->status = capture_read(self->source, &block, &work->error);
        if (work->status > 0)
            work->status = hold_block(work, &block);
    }
    self->source_ended = work->status <= 0;
}

static void enter_next_batch(read_ahead *self)
{
    while (capture_workers_pending(self->workers) < DEPTH) {
        batch *work = &self->batches[self->submitted++ % DEPTH];
        work->selects = self->selects;
        memcpy(work->wanted, self->wanted, channels_of(self) * sizeof *self->wanted);
        self->selects = false;
        capture_workers_submit(self->workers, work);
    }
    self->current = capture_workers_collect(self->workers);
    self->given = 0;
}

static int read_held(capture *base, lvds_block *block, lvds_error *error)
{
    read_ahead *self = (read_ahead *)base;
    while (!self->current || (self->given == self->current->count && self->current->status > 0))
        enter_next_batch(self);
    const batch *from = self->current;
    if (self->given == from->count) {
        if (from->status < 0 && error)
            *error = from->error;
        return from->status;
    }
    const size_t *offsets = from->offsets + self->given * channels_of(self);
    for (size_t c = 0; c < channels_of(self); c++)
        self->tracks[c].bits = offsets[c] == SIZE_MAX ? NULL : from->data + offsets[c];
    *block = from->blocks[self->given].block;
    block->tracks = self->tracks;
    self->progress = from->blocks[self->given++].progress;
    return 1;
}

static void select_later(capture *base, const bool *wanted)
{
    read_ahead *self = (read_ahead *)base;
    for (size_t c = 0; c < channels_of(self); c++)
        self->wanted[c] = !wanted || wanted[c];
    self->selects = true;
}

static int seek_source(capture *base, int64_t tick, lvds_error *error)
{
    read_ahead *self = (read_ahead *)base;
    while (capture_workers_collect(self->workers))
        continue;
    if (self->selects)
        capture_select(self->source, self->wanted);
    self->current = NULL;
    self->selects = self->source_ended = false;
    int status = capture_seek(self->source, tick, error);
    self->progress = capture_progress(self->source);
    return status;
}

static double given_progress(const capture *base)
{
    return ((const read_ahead *)base)->progress;
}

static void close_read_ahead(capture *base)
{
    read_ahead *self = (read_ahead *)base;
    capture_workers_close(&self->workers);
    capture_close(&self->source);
    for (batch *work = self->batches; work < self->batches + DEPTH; work++) {
        free(work->wanted);
        free(work->offsets);
        free(work->data);
    }
    free(self->wanted);
    free(self->tracks);
    free(self);
}

static const capture_ops read_ahead_ops = {.read = read_held,
                                           .select = select_later,
                                           .seek = seek_source,
                                           .progress = given_progress,
                                           .close = close_read_ahead};

static bool allocate(read_ahead *self)
{
    size_t channels = channels_of(self);
    self->wanted = calloc(channels, sizeof *self->wanted);
    self->tracks = calloc(channels, sizeof *self->tracks);
    bool whole = self->wanted && self->tracks;
    for (batch *work = self->batches; whole && work < self->batches + DEPTH; work++) {
        work->owner = self;
        work->wanted = calloc(channels, sizeof *work->wanted);
        work->offsets = calloc(BATCH_BLOCKS * channels, sizeof *work->offsets);
        whole = work->wanted && work->offsets;
    }
    self->workers = whole ? capture_workers_open_serial(DEPTH, read_batch) : NULL;
    return self->workers != NULL;
}

capture *capture_read_ahead(capture *source)
{
    read_ahead *self = source->info.seekable ? calloc(1, sizeof *self) : NULL;
    if (!self)
        return source;
    self->base = (capture){&read_ahead_ops, source->info};
    if (!allocate(self)) {
        close_read_ahead(&self->base);
        return source;
    }
    self->source = source;
    self->progress = capture_progress(source);
    return &self->base;
}
