#include "lvds/receive/clock.h"

/* Clocks on either side of a span's centre that its fit takes in. A parabola this short follows a
 * spread-spectrum clock; the long line averages away more of the sampling error, where it fits. */
enum { FINE_REACH = 64, COARSE_REACH = 96, STEADY_REACH = 512 };

/* Samples by which sampling alone can move a knot. */
#define STEADY_MISFIT 0.45

/* The window slides inwards at the ends of a run. Returns whether it did not have to. */
static bool place_window(const lvds_clock *clock, int reach, double *from, double *to)
{
    int64_t centre = clock->word + LVDS_SPAN_WORDS / 2;
    int64_t end = LVDS_MAX(centre, reach) + reach;
    if (clock->lock.state == LVDS_RUN_ENDED)
        end = LVDS_MIN(end, clock->lock.clocks + 1);
    *to = (double)end;
    *from = (double)(end - 2 * reach);
    return end == centre + reach;
}

static lvds_curve fit_span(lvds_clock *clock)
{
    const lvds_lock *lock = &clock->lock;
    double from, to, centre = (double)clock->word;
    if (lock->coarse) {
        place_window(clock, STEADY_REACH, &from, &to);
        lvds_curve line = lvds_knots_fit(&lock->knots, from, to, centre, false);
        clock->last_centred = from >= 0;
        if (lvds_knots_misfit(&lock->knots, from, to, centre, &line) <=
            STEADY_MISFIT * lock->resolution)
            return line;
    }
    clock->last_centred = place_window(clock, lock->coarse ? COARSE_REACH : FINE_REACH, &from, &to);
    return lvds_knots_fit(&lock->knots, from, to, centre, from >= 0);
}

static bool span_is_ready(const lvds_clock *clock)
{
    const lvds_lock *lock = &clock->lock;
    if (lock->state != LVDS_LOCKED)
        return lock->state == LVDS_RUN_ENDED && clock->word < lock->clocks;
    int reach = lock->coarse ? STEADY_REACH : FINE_REACH;
    return lock->open_from > LVDS_MAX(clock->word + LVDS_SPAN_WORDS / 2, reach) + reach;
}

bool lvds_clock_next(lvds_clock *clock, const lvds_receive_kernels *kernels,
                     const lvds_extent *extent, lvds_word_span *span)
{
    lvds_lock *lock = &clock->lock;
    while (!span_is_ready(clock)) {
        if (lock->state == LVDS_RUN_ENDED) {
            lock->state = LVDS_SEARCHING;
            clock->word = 0;
        }
        if (!lvds_lock_advance(lock, kernels, extent))
            return false;
    }
    lvds_curve fit = fit_span(clock);
    double shift = (lock->word_start + clock->rotation) / LVDS_SLOTS;
    *span = (lvds_word_span){.start = (double)lock->origin + (fit.at + shift * fit.slope),
                             .period = fit.slope,
                             .curve = fit.curve,
                             .count = (int)LVDS_MIN(lock->clocks - clock->word, LVDS_SPAN_WORDS),
                             .first = clock->word == 0};
    clock->last_start = span->start;
    clock->last_change = lock->wobbles[clock->word / LVDS_SPAN_WORDS % LVDS_KNOTS_KEPT];
    clock->word += LVDS_SPAN_WORDS;
    return true;
}

double lvds_clock_earliest(const lvds_clock *clock, const lvds_extent *extent)
{
    const lvds_lock *lock = &clock->lock;
    if (lock->state == LVDS_SEARCHING)
        return lvds_lock_earliest_run(lock, extent);
    if (clock->word == 0)
        return (double)lock->origin - 2 * lock->period;
    return clock->last_start + LVDS_SPAN_WORDS / 2.0 * lock->period;
}
