/* A bounded queue of jobs that run on any thread and are collected in the order given. */
#ifndef CAPTURE_IO_WORKERS_H
#define CAPTURE_IO_WORKERS_H

#include "lvds/error.h"

typedef struct capture_workers capture_workers;

/* Starts `threads` - 1 threads: the collecting thread runs jobs too while it waits, so with one
 * thread each job runs as it is collected. At most `depth` jobs may be uncollected. */
int capture_workers_open(capture_workers **opened, int threads, size_t depth,
                         void (*run)(void *job), lvds_error *error);

/* The same, with one thread that runs the jobs one after another, and the collecting thread none.
 * NULL if the system refuses the thread or the memory. */
capture_workers *capture_workers_open_serial(size_t depth, void (*run)(void *job));

void capture_workers_submit(capture_workers *workers, void *job);

/* How many jobs are uncollected. */
size_t capture_workers_pending(const capture_workers *workers);

/* The oldest job, once it has run; NULL if none is pending. */
void *capture_workers_collect(capture_workers *workers);

/* Waits for running jobs, drops the rest, and clears `*workers`, which may be NULL. */
void capture_workers_close(capture_workers **workers);

#endif
