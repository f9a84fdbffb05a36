#include "capture/io/workers.h"

#include <pthread.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(workers, .timeout = 120);

static lvds_error error;

static void count_run(void *job)
{
    ++*(int *)job;
}

Test(workers, run_each_job_once_and_give_them_back_in_order)
{
    enum { DEPTH = 5, JOBS = 2000 };
    for (int threads = 0; threads <= 8; threads += 2) {
        int runs[JOBS] = {0};
        size_t submitted = 0, right = 0;
        capture_workers *workers;
        assert_ok(capture_workers_open(&workers, threads, DEPTH, count_run, &error));
        for (size_t i = 0; i < JOBS; i++) {
            while (submitted < JOBS && capture_workers_pending(workers) < 1 + i % DEPTH)
                capture_workers_submit(workers, &runs[submitted++]);
            right += capture_workers_collect(workers) == &runs[i] && runs[i] == 1;
        }
        cr_assert(right == JOBS && !capture_workers_collect(workers));
        capture_workers_submit(workers, &runs[0]);
        capture_workers_close(&workers);
    }
}

static void meet(void *barrier)
{
    pthread_barrier_wait(barrier);
}

Test(workers, run_jobs_side_by_side)
{
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, 3);
    capture_workers *workers;
    assert_ok(capture_workers_open(&workers, 3, 3, meet, &error));
    for (int i = 0; i < 3; i++)
        capture_workers_submit(workers, &barrier);
    cr_assert_eq(capture_workers_collect(workers), &barrier);
    capture_workers_close(&workers);
}

static void take_turn(void *job)
{
    static int turn;
    *(int *)job = turn++;
}

Test(workers, run_serial_jobs_in_turn)
{
    enum { DEPTH = 5, JOBS = 2000 };
    int turns[JOBS];
    capture_workers *workers = capture_workers_open_serial(DEPTH, take_turn);
    for (int i = 0, submitted = 0; i < JOBS; i++) {
        while (submitted < JOBS && capture_workers_pending(workers) < DEPTH)
            capture_workers_submit(workers, &turns[submitted++]);
        cr_assert_eq(*(int *)capture_workers_collect(workers), i);
    }
    capture_workers_close(&workers);
}
