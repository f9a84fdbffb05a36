#include "emu/view/source.h"

#include <stdlib.h>

#include "emu/base/clock.h"
#include "lvds/block.h"

#define PIPE_BUFFER_BYTES ((size_t)128 << 20)
#define POLL_S 0.02

typedef struct source {
    capture base;
    capture *inner;
    view_cancel cancel;
    int64_t from; /* what lies before this tick is dropped */
    lvds_cropper cropper;

    bool piped; /* the rest is in use */
    lvds_block_list buffer;
    size_t next; /* of the buffer's blocks to give */
    pthread_t reader;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    bool arrived; /* the reader has set the next three, and waits until they are taken */
    int status;
    lvds_block block;
    lvds_error error;
    bool closing;
} source;

/* Stays only one block ahead, so that a pause holds the sender back. */
static void *read_pipe(void *context)
{
    source *self = context;
    for (bool more = true; more;) {
        self->status = capture_read(self->inner, &self->block, &self->error);
        pthread_mutex_lock(&self->lock);
        self->arrived = true;
        pthread_cond_broadcast(&self->changed);
        while (self->arrived && !self->closing)
            pthread_cond_wait(&self->changed, &self->lock);
        more = !self->closing;
        pthread_mutex_unlock(&self->lock);
    }
    return NULL;
}

static int check_cancel(const source *self, lvds_error *error)
{
    bool cancelled = self->cancel.requested(self->cancel.context);
    return cancelled ? lvds_fail(error, LVDS_ERR_INTERRUPTED, "cancelled") : 0;
}

static bool await_arrival(source *self)
{
    pthread_mutex_lock(&self->lock);
    if (!self->arrived)
        emu_wait_until(&self->changed, &self->lock, emu_now() + POLL_S);
    bool arrived = self->arrived;
    pthread_mutex_unlock(&self->lock);
    return arrived;
}

/* Adds the pipe's next block to the buffer. Its end, or an error, is never taken, so it repeats. */
static int fill_buffer(source *self, lvds_error *error)
{
    while (!await_arrival(self))
        if (check_cancel(self, error) < 0)
            return LVDS_ERR_INTERRUPTED;
    if (self->status <= 0)
        return self->status ? lvds_fail(error, self->status, "%s", self->error.message) : 0;
    /* Many at a time, because each drop moves the whole list. */
    if (self->buffer.bytes > PIPE_BUFFER_BYTES)
        lvds_block_list_drop_oldest(&self->buffer, self->buffer.count / 64 + 1);
    self->next = self->buffer.count;
    if (lvds_block_list_add(&self->buffer, &self->base.info.signal, &self->block, NULL, error) < 0)
        return LVDS_ERR_MEMORY;
    pthread_mutex_lock(&self->lock);
    self->arrived = false;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    return 1;
}

static int read_buffer(source *self, lvds_block *block, lvds_error *error)
{
    int status = self->next < self->buffer.count ? 1 : fill_buffer(self, error);
    if (status > 0)
        *block = *self->buffer.blocks[self->next++];
    return status;
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    source *self = (source *)base;
    do {
        if (check_cancel(self, error) < 0)
            return LVDS_ERR_INTERRUPTED;
        int status =
            self->piped ? read_buffer(self, block, error) : capture_read(self->inner, block, error);
        if (status <= 0)
            return status;
    } while (block->end <= self->from);
    if (block->start < self->from && lvds_block_crop(&self->cropper, &base->info.signal, block,
                                                     self->from, block->end, error) < 0)
        return LVDS_ERR_MEMORY;
    return 1;
}

/* A pipe is read ahead by another thread, and only its edges are buffered. */
static int voltages_of(capture *base, size_t channel, lvds_voltages *voltages, lvds_error *error)
{
    source *self = (source *)base;
    int status = self->piped ? 0 : capture_voltages(self->inner, channel, voltages, error);
    lvds_voltages_crop(voltages, self->from, INT64_MAX);
    return status;
}

static void select_channels(capture *base, const bool *wanted)
{
    source *self = (source *)base;
    if (!self->piped)
        capture_select(self->inner, wanted);
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    source *self = (source *)base;
    self->from = tick;
    for (self->next = 0; self->next < self->buffer.count; self->next++)
        if (self->buffer.blocks[self->next]->end > tick)
            break;
    return self->piped ? 0 : capture_seek(self->inner, tick, error);
}

static double progress(const capture *base)
{
    const source *self = (const source *)base;
    return self->piped ? -1 : capture_progress(self->inner);
}

static void close_source(capture *base)
{
    source *self = (source *)base;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    if (self->piped)
        pthread_join(self->reader, NULL);
    capture_close(&self->inner);
    lvds_block_list_clear(&self->buffer);
    lvds_cropper_release(&self->cropper);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

int view_source_wrap(capture **wrapped, view_cancel cancel, lvds_error *error)
{
    static const capture_ops ops = {read_block, select_channels, seek,
                                    progress,   close_source,    voltages_of};
    source *self = malloc(sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    *self = (source){.base = {&ops, (*wrapped)->info},
                     .inner = *wrapped,
                     .cancel = cancel,
                     .from = INT64_MIN,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .changed = PTHREAD_COND_INITIALIZER};
    *wrapped = &self->base;
    if (self->base.info.seekable)
        return 0;
    self->base.info.seekable = true;
    self->piped = pthread_create(&self->reader, NULL, read_pipe, self) == 0;
    return self->piped ? 0 : lvds_fail(error, LVDS_ERR_MEMORY, "cannot start a thread");
}

void view_source_held(const capture *wrapper, int64_t *start, int64_t *end)
{
    const lvds_block_list *buffer = &((const source *)wrapper)->buffer;
    *start = buffer->count ? buffer->blocks[0]->start : 0;
    *end = buffer->count ? buffer->blocks[buffer->count - 1]->end : 0;
}

capture **view_source_inner(capture *wrapper)
{
    return &((source *)wrapper)->inner;
}
