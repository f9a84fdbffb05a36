#include "lvds/receive/clock.h"

#include <math.h>

/* Clocks on either side of a span's centre that its fit takes in. A parabola this short follows a
 * spread-spectrum clock; the long line averages away more of the sampling error, where it fits. */
enum { FINE_REACH = 64, COARSE_REACH = 96, STEADY_REACH = 512 };

/* Samples by which sampling alone can move a knot: usually, and if its edges share one phase. */
#define STEADY_MISFIT 0.45
#define IN_STEP_MISFIT 0.6

/* Samples by which the edges must slide over the long line for their rounding to average out. */
#define LEAST_SLIDE 1.5

/* Bit times, beyond rounding, by which a clock must leave its fit to be followed clock by clock. */
#define LEAST_WANDER 0.1
#define JITTER_LEFT                                                                                \
    3.0 /* the most that averaging leaves of jitter, over the RMS that it takes out */
#define MOST_WANDER (2.0 * LVDS_SLOTS)
enum { WANDER_CHECK_CLOCKS = 9, WANDER_MEMORY = 16 /* spans */ };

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
    clock->last_unsure = lock->narrow_knots > 0;
    if (lock->coarse) {
        place_window(clock, STEADY_REACH, &from, &to);
        lvds_curve line = lvds_knots_fit(&lock->knots, from, to, centre, false);
        clock->last_centred = from >= 0;
        double slide = fabs(remainder(line.slope / lock->resolution, 1)) * (to - fmax(from, 0));
        bool slides = clock->last_unsure && slide >= LEAST_SLIDE;
        if (lvds_knots_misfit(&lock->knots, from, to, centre, &line) <=
            (slides ? IN_STEP_MISFIT : STEADY_MISFIT) * lock->resolution) {
            clock->last_unsure = clock->last_unsure && !slides;
            return line;
        }
    }
    clock->last_centred = place_window(clock, lock->coarse ? COARSE_REACH : FINE_REACH, &from, &to);
    return lvds_knots_fit(&lock->knots, from, to, centre, from >= 0);
}

/* A pulse's rise and fall, each counted from the knot's origin, added together. */
static inline int tracked_pulse(const lvds_tracked_knot *knot, size_t clock)
{
    const uint16_t *pulse = knot->edges + 2 * (clock % LVDS_KNOT_CLOCKS);
    return pulse[0] + pulse[1];
}

/* Likewise, from the run's origin. */
static int64_t pulse_of(const lvds_lock *lock, int64_t clock)
{
    const lvds_tracked_knot *knot = lvds_lock_tracked(lock, clock);
    const int64_t *pulse = lock->recent[(uint64_t)clock % LVDS_CLOCKS_KEPT];
    return knot ? 2 * (knot->origin - lock->origin) + tracked_pulse(knot, (size_t)clock)
                : (pulse[0] - lock->origin) + (pulse[1] - lock->origin);
}

/* Ticks by which the pulse of word `x` of a span lies after the fit. */
static inline double misfit_of(int64_t pulse, const lvds_curve *fit, double x)
{
    return (double)pulse / 2 - fit->at - x * (fit->slope + x * fit->curve);
}

/* For the next span. At the ends of a run the nearest clock stands in. */
static double misfit_at(const lvds_clock *clock, const lvds_curve *fit, int word)
{
    const lvds_lock *lock = &clock->lock;
    int64_t number = LVDS_CLAMP(clock->word + word, lock->first_clock, lock->clocks - 1);
    return misfit_of(pulse_of(lock, number), fit, (double)(number - clock->word));
}

static double most_misfit(const lvds_lock *lock, const lvds_curve *fit)
{
    return LEAST_WANDER / LVDS_SLOTS * fit->slope + lock->resolution * (1.0 / 3);
}

static bool leaves_fit(const lvds_clock *clock, const lvds_curve *fit)
{
    for (int word = 0; word < LVDS_SPAN_WORDS; word += WANDER_CHECK_CLOCKS)
        if (fabs(misfit_at(clock, fit, word)) > most_misfit(&clock->lock, fit))
            return true;
    return false;
}

typedef int four_ints __attribute__((vector_size(16)));
typedef float four_floats __attribute__((vector_size(16)));
_Static_assert(WANDER_CHECK_CLOCKS == 8 || WANDER_CHECK_CLOCKS == 9, "four lie in each knot");

/* Samples by which single precision may be out, with much to spare. */
#define FLOAT_SLACK 0.002

/* The misfits of the four clocks that leaves_fit looks at, from word `word` of the span on. */
static inline four_floats misfits_in(const lvds_lock *lock, const lvds_tracked_knot *knot,
                                     const lvds_curve *fit, int word)
{
    const size_t step = WANDER_CHECK_CLOCKS, at = (size_t)word;
    const four_ints words = (four_ints){0, 1, 2, 3} * WANDER_CHECK_CLOCKS + word;
    four_ints pulses = {tracked_pulse(knot, at), tracked_pulse(knot, at + step),
                        tracked_pulse(knot, at + 2 * step), tracked_pulse(knot, at + 3 * step)};
    four_floats x = __builtin_convertvector(words, four_floats);
    float start = (float)(fit->at - (double)(knot->origin - lock->origin));
    return (__builtin_convertvector(pulses, four_floats) * 0.5f - start) -
           x * ((float)fit->slope + x * (float)fit->curve);
}

/* Whether the span from clock `first` on was tracked, and leaves_fit will be false for it. */
static inline bool keeps_to_fit(const lvds_lock *lock, int64_t first, const lvds_curve *fit)
{
    const lvds_tracked_knot *knots[2] = {lvds_lock_tracked(lock, first),
                                         lvds_lock_tracked(lock, first + LVDS_KNOT_CLOCKS)};
    if (!knots[0] || !knots[1])
        return false;
    four_floats early = misfits_in(lock, knots[0], fit, 0);
    four_floats late = misfits_in(lock, knots[1], fit, 4 * WANDER_CHECK_CLOCKS);
    float most = (float)(most_misfit(lock, fit) - FLOAT_SLACK);
    four_ints beyond = (early * early > most * most) | (late * late > most * most);
    uint64_t halves[2];
    memcpy(halves, &beyond, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

/* Five clocks are averaged, which takes out much of their rounding and jitter. */
static void follow_wander(lvds_clock *clock, const lvds_curve *fit)
{
    clock->wandering_spans -= clock->wandering_spans > 0;
    if (clock->lock.coarse || (clock->wandering_spans == 0 && !leaves_fit(clock, fit)))
        return;
    double misfits[LVDS_SPAN_WORDS + 5], per_tick = LVDS_SLOTS / fit->slope;
    for (int i = 0; i < (int)LVDS_COUNT(misfits); i++)
        misfits[i] = misfit_at(clock, fit, i - 2) * per_tick;
    lvds_wander *wander = &clock->wander;
    double squares = 0;
    wander->most = 0;
    for (int word = 0; word <= LVDS_SPAN_WORDS; word++) {
        const double *near = misfits + word;
        double mean = (near[0] + 2 * near[1] + 2 * near[2] + 2 * near[3] + near[4]) / 8;
        wander->words[word] = LVDS_CLAMP(mean, -MOST_WANDER, MOST_WANDER);
        squares += (near[2] - mean) * (near[2] - mean);
        wander->most = fmax(wander->most, fabs(wander->words[word]));
    }
    double jitter = JITTER_LEFT * sqrt(squares / (LVDS_SPAN_WORDS + 1));
    if (wander->most > LEAST_WANDER + fmax(jitter, clock->lock.resolution * per_tick / 4))
        clock->wandering_spans = WANDER_MEMORY;
}

static bool span_is_ready(const lvds_clock *clock)
{
    const lvds_lock *lock = &clock->lock;
    if (lock->state != LVDS_LOCKED)
        return lock->state == LVDS_RUN_ENDED && clock->word < lock->clocks;
    int reach = lock->coarse ? STEADY_REACH : FINE_REACH;
    return lock->open_from > LVDS_MAX(clock->word + LVDS_SPAN_WORDS / 2, reach) + reach;
}

/* Sets all but the lanes' delays. */
static inline void set_span(lvds_word_span *restrict span, const lvds_clock *clock,
                            const lvds_curve *fit, int64_t word)
{
    const lvds_lock *lock = &clock->lock;
    double shift = (lock->word_start + clock->rotation) / LVDS_SLOTS;
    span->start = (double)lock->origin + (fit->at + shift * fit->slope);
    span->period = fit->slope;
    span->curve = fit->curve;
    span->count = (int)LVDS_MIN(lock->clocks - word, LVDS_SPAN_WORDS);
    span->first = word == 0;
}

void lvds_clock_take(lvds_clock *clock, const lvds_word_span *span)
{
    clock->last_start = span->start;
    clock->last_jitter = *lvds_jitter_in_span(&clock->lock.jitter, clock->word);
    clock->word += LVDS_SPAN_WORDS;
}

/* A span's fit takes in the knot before it, its own two and the next. One more must be closed. */
size_t lvds_clock_peek_steady(lvds_clock *clock, const lvds_receive_kernels *kernels,
                              lvds_word_span *restrict spans, size_t most)
{
    lvds_lock *lock = &clock->lock;
    const int64_t lead = LVDS_SPAN_WORDS / 2 + FINE_REACH + LVDS_KNOT_CLOCKS;
    if (lock->state != LVDS_LOCKED || lock->coarse || clock->wandering_spans > 0 ||
        clock->word < 2 * FINE_REACH || !clock->last_centred)
        return 0;
    lvds_lock_track(lock, kernels, clock->word + (int64_t)(most - 1) * LVDS_SPAN_WORDS + lead);
    size_t count = 0;
    for (int64_t word = clock->word; count < most && lock->open_from >= word + lead;
         word += LVDS_SPAN_WORDS) {
        uint64_t first =
            lock->knots.count - (uint64_t)(lock->open_from - word) / LVDS_KNOT_CLOCKS - 1;
        lvds_curve fit = lvds_knots_fit_four(&lock->knots, first, (double)word);
        if (!keeps_to_fit(lock, word, &fit))
            break;
        set_span(&spans[count++], clock, &fit, word);
    }
    return count;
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
    follow_wander(clock, &fit);
    set_span(span, clock, &fit, clock->word);
    lvds_clock_take(clock, span);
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
