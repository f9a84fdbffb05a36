/* Locking onto a clock lane: finds runs of regular edges, bridges glitches, and averages the
 * centres of the high pulses into knots. It looks ahead, so gaining lock costs no words. */
#ifndef LVDS_RECEIVE_LOCK_H
#define LVDS_RECEIVE_LOCK_H

#include "lvds/receive/jitter.h"

/* The stretch of unbroken capture that the edges come from. */
typedef struct lvds_extent {
    int64_t start, end;
    bool final; /* it will not grow */
} lvds_extent;

typedef struct lvds_lock_config {
    bool inverted;
    double resolution; /* ticks; 0 if unknown */
    double max_period; /* ticks */
    double earliest;   /* bit times from a standard word's start to its first sample on any lane */
    bool thorough;     /* measure jitter */
    bool general_only; /* as in lvds_receiver_config */
} lvds_lock_config;

/* Enough clocks for a span and for the lock's lead over it, unless samples are coarse. */
#define LVDS_CLOCKS_KEPT 256

/* All zero but for `config` is unlocked. */
typedef struct lvds_lock {
    lvds_lock_config config;
    lvds_clock_lane lane;
    size_t next; /* the first edge not yet used */
    enum { LVDS_SEARCHING, LVDS_LOCKED, LVDS_RUN_ENDED } state;

    /* Learnt at the first lock. */
    bool learnt;       /* from a run that lasted */
    double duty;       /* of the channel as it was captured */
    double word_start; /* bit times from a high pulse's centre to the start of a standard word */
    double resolution; /* ticks: as configured, or as the edges suggest */
    double lean;       /* bit times by which the edges' extremes lie later than their mean */
    double lean_weight;
    /* Above 0 while recent edges have fallen on too few phases of a sample for their mean to be
     * true, as when the period is nearly a whole number of samples. */
    int narrow_knots;
    bool coarse; /* samples are so few that sampling needs every help */

    /* The run. Knot times count from `origin`, and clock n starts word n. */
    int64_t origin;
    int64_t clocks; /* the number of the next clock; once the run has ended, its length in words */
    int64_t first_clock;                 /* the number of the first that was seen */
    int64_t recent[LVDS_CLOCKS_KEPT][2]; /* the rise and fall of the last clocks, as a ring */
    lvds_knots knots;
    double period, tolerance;
    int64_t rise, fall; /* of the last clock */
    double open_sum;    /* of the edges of the knot in the making */
    int64_t open_from;  /* its first clock */
    lvds_jitter_meter jitter;
    int64_t glitches;
    lvds_tracked_knot tracked[LVDS_TRACKED_KEPT]; /* a ring; their clocks are not in `recent` */
} lvds_lock;

/* NULL unless the knot that holds the clock was tracked. */
static inline const lvds_tracked_knot *lvds_lock_tracked(const lvds_lock *lock, int64_t clock)
{
    uint64_t number = (uint64_t)clock / LVDS_KNOT_CLOCKS;
    const lvds_tracked_knot *knot = &lock->tracked[number % LVDS_TRACKED_KEPT];
    return number > 0 && (uint64_t)knot->first_clock == number * LVDS_KNOT_CLOCKS ? knot : NULL;
}

/* The steady state: adds whole knots, until there are `clocks` clocks, for as long as their edges
 * lie where the knot before predicts them. They are the knots that lvds_lock_advance would add. */
void lvds_lock_track(lvds_lock *lock, const lvds_receive_kernels *kernels, int64_t clocks);

/* Takes one step: gains lock, adds a clock or a knot of them, or ends the run. False if it needs
 * more edges. After a run has ended, set `state` to LVDS_SEARCHING to go on. */
bool lvds_lock_advance(lvds_lock *lock, const lvds_receive_kernels *kernels,
                       const lvds_extent *extent);

/* While searching: no run will start before this tick. */
double lvds_lock_earliest_run(const lvds_lock *lock, const lvds_extent *extent);

void lvds_lock_drop_used_edges(lvds_lock *lock);

#endif
