#include "capture/io/workers.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "lvds/util.h"

typedef struct slot {
    void *job;
    bool done;
} slot;

struct capture_workers {
    void (*run)(void *job);
    pthread_mutex_t lock;
    pthread_cond_t work_waits, work_done;
    slot *slots; /* job n is in slot n % depth */
    size_t depth;
    size_t collected, started, submitted;
    bool serial, closing;
    size_t thread_count;
    pthread_t threads[];
};

/* Called, and returns, with the lock held. */
static void run_next(capture_workers *workers)
{
    slot *next = &workers->slots[workers->started++ % workers->depth];
    pthread_mutex_unlock(&workers->lock);
    workers->run(next->job);
    pthread_mutex_lock(&workers->lock);
    next->done = true;
    pthread_cond_signal(&workers->work_done);
}

static void *work(void *context)
{
    capture_workers *workers = context;
    pthread_mutex_lock(&workers->lock);
    while (!workers->closing) {
        if (workers->started < workers->submitted)
            run_next(workers);
        else
            pthread_cond_wait(&workers->work_waits, &workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

/* Signals stay with the application's threads. If the system refuses a thread, fewer do the work.
 */
static void start_threads(capture_workers *workers, size_t count)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (workers->thread_count < count &&
           pthread_create(&workers->threads[workers->thread_count], NULL, work, workers) == 0)
        workers->thread_count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int capture_workers_open(capture_workers **opened, int threads, size_t depth,
                         void (*run)(void *job), lvds_error *error)
{
    size_t extra = threads > 1 ? LVDS_MIN((size_t)threads - 1, depth) : 0;
    capture_workers *workers = malloc(sizeof *workers + extra * sizeof(pthread_t));
    slot *slots = calloc(depth, sizeof *slots);
    if (!workers || !slots) {
        free(workers);
        free(slots);
        return lvds_fail_memory(error);
    }
    *workers = (capture_workers){.run = run,
                                 .lock = PTHREAD_MUTEX_INITIALIZER,
                                 .work_waits = PTHREAD_COND_INITIALIZER,
                                 .work_done = PTHREAD_COND_INITIALIZER,
                                 .slots = slots,
                                 .depth = depth};
    start_threads(workers, extra);
    *opened = workers;
    return 0;
}

capture_workers *capture_workers_open_serial(size_t depth, void (*run)(void *job))
{
    capture_workers *workers = NULL;
    if (capture_workers_open(&workers, 2, depth, run, NULL) == 0 && workers->thread_count == 1)
        workers->serial = true;
    else
        capture_workers_close(&workers);
    return workers;
}

void capture_workers_submit(capture_workers *workers, void *job)
{
    pthread_mutex_lock(&workers->lock);
    workers->slots[workers->submitted++ % workers->depth] = (slot){.job = job};
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->work_waits);
}

size_t capture_workers_pending(const capture_workers *workers)
{
    return workers->submitted - workers->collected;
}

void *capture_workers_collect(capture_workers *workers)
{
    if (!capture_workers_pending(workers))
        return NULL;
    slot *oldest = &workers->slots[workers->collected++ % workers->depth];
    pthread_mutex_lock(&workers->lock);
    while (!oldest->done) {
        if (workers->started < workers->submitted && !workers->serial)
            run_next(workers);
        else
            pthread_cond_wait(&workers->work_done, &workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return oldest->job;
}

void capture_workers_close(capture_workers **workers)
{
    capture_workers *self = *workers;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_broadcast(&self->work_waits);
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 0; i < self->thread_count; i++)
        pthread_join(self->threads[i], NULL);
    pthread_cond_destroy(&self->work_waits);
    pthread_cond_destroy(&self->work_done);
    pthread_mutex_destroy(&self->lock);
    free(self->slots);
    free(self);
    *workers = NULL;
}
