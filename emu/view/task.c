#include "emu/view/task.h"

#include "emu/view/thread.h"

static void *run(void *context)
{
    view_task *self = context;
    self->status = self->work(self->context, &self->cancelled, &self->error);
    atomic_store(&self->ended, true);
    self->wake(self->wake_context);
    return NULL;
}

int view_task_start(view_task *self, int (*work)(void *, const atomic_bool *, lvds_error *),
                    void *context, lvds_error *error)
{
    self->work = work;
    self->context = context;
    atomic_store(&self->cancelled, false);
    atomic_store(&self->ended, false);
    int status = view_start_thread(&self->thread, run, self, error);
    self->running = status == 0;
    return status;
}

static bool join(view_task *self)
{
    bool running = self->running;
    if (running)
        pthread_join(self->thread, NULL);
    self->running = false;
    return running;
}

bool view_task_collect(view_task *self)
{
    return atomic_load(&self->ended) && join(self);
}

bool view_task_cancel(view_task *self)
{
    atomic_store(&self->cancelled, true);
    return join(self);
}
