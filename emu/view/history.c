#include "emu/view/history.h"

#include <pthread.h>
#include <stdlib.h>

#include "emu/base/clock.h"
#include "lvds/block.h"

#define POLL_S 0.02

typedef struct entry {
    struct entry *next;
    lvds_block *block;
    size_t size;
} entry;

typedef struct history {
    capture base;
    capture *source;
    view_stop stop;
    size_t budget, size;
    entry *oldest, *newest;
    entry *replay; /* the next to give; NULL when that has yet to come from the source */

    pthread_t reader;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    entry *arrived;
    int status; /* 1 while the source has more; then what it ended with */
    lvds_error error;
    bool closing;
} history;

static void free_entry(entry *dropped)
{
    if (dropped)
        free(dropped->block);
    free(dropped);
}

static int read_entry(history *self, entry **read, lvds_error *error)
{
    lvds_block block;
    int status = capture_read(self->source, &block, error);
    if (status <= 0)
        return status;
    entry *made = calloc(1, sizeof *made);
    if (made)
        made->block = lvds_block_copy(&self->source->info.signal, &block, NULL, &made->size);
    if (!made || !made->block) {
        free(made);
        return lvds_fail_memory(error);
    }
    *read = made;
    return 1;
}

/* Stays one block ahead, so that a pause holds the sender back. */
static void *read_source(void *context)
{
    history *self = context;
    for (bool more = true; more;) {
        entry *read = NULL;
        int status = read_entry(self, &read, &self->error);
        pthread_mutex_lock(&self->lock);
        self->arrived = read;
        self->status = status;
        pthread_cond_broadcast(&self->changed);
        while (self->arrived && !self->closing)
            pthread_cond_wait(&self->changed, &self->lock);
        more = status > 0 && !self->closing;
        pthread_mutex_unlock(&self->lock);
    }
    return NULL;
}

static void keep(history *self, entry *arrived)
{
    self->size += arrived->size;
    while (self->oldest && self->size > self->budget) {
        entry *dropped = self->oldest;
        self->oldest = dropped->next;
        self->size -= dropped->size;
        free_entry(dropped);
    }
    if (self->oldest)
        self->newest->next = arrived;
    else
        self->oldest = arrived;
    self->newest = self->replay = arrived;
}

static int await_block(history *self, lvds_error *error)
{
    for (;;) {
        pthread_mutex_lock(&self->lock);
        if (!self->arrived && self->status > 0)
            emu_wait_until(&self->changed, &self->lock, emu_now() + POLL_S);
        entry *arrived = self->arrived;
        int status = self->status;
        self->arrived = NULL;
        pthread_cond_broadcast(&self->changed);
        pthread_mutex_unlock(&self->lock);
        if (arrived) {
            keep(self, arrived);
            return 1;
        }
        if (status <= 0)
            return status ? lvds_fail(error, status, "%s", self->error.message) : 0;
        if (self->stop.asked(self->stop.context))
            return lvds_fail(error, LVDS_ERR_INTERRUPTED, "stopped");
    }
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    history *self = (history *)base;
    int status = self->replay ? 1 : await_block(self, error);
    if (status > 0) {
        *block = *self->replay->block;
        self->replay = self->replay->next;
    }
    return status;
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    (void)error;
    history *self = (history *)base;
    self->replay = self->oldest;
    while (self->replay && self->replay->block->end <= tick)
        self->replay = self->replay->next;
    return 0;
}

static void destroy(history *self)
{
    while (self->oldest) {
        entry *dropped = self->oldest;
        self->oldest = dropped->next;
        free_entry(dropped);
    }
    free_entry(self->arrived);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void close_history(capture *base)
{
    history *self = (history *)base;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->reader, NULL);
    capture_close(&self->source);
    destroy(self);
}

static const capture_ops history_ops = {.read = read_block, .seek = seek, .close = close_history};

int view_history_wrap(capture **source, size_t budget, view_stop stop, lvds_error *error)
{
    history *self = malloc(sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    *self = (history){.base = {&history_ops, (*source)->info},
                      .source = *source,
                      .stop = stop,
                      .budget = budget,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER,
                      .status = 1};
    self->base.info.seekable = true;
    if (pthread_create(&self->reader, NULL, read_source, self) != 0) {
        destroy(self);
        return lvds_fail(error, LVDS_ERR_MEMORY, "cannot start a thread");
    }
    *source = &self->base;
    return 0;
}
