/* Wall time, in seconds that never run backwards. */
#ifndef EMU_BASE_CLOCK_H
#define EMU_BASE_CLOCK_H

#include <math.h>
#include <pthread.h>
#include <time.h>

static inline double emu_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Waits for the condition, but no later than `deadline`, which may be infinite. */
static inline void emu_wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline)
{
    if (isinf(deadline)) {
        pthread_cond_wait(condition, lock);
        return;
    }
    struct timespec until = {(time_t)deadline, (long)(fmod(deadline, 1) * 1e9)};
    pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &until);
}

#endif
