/* How exactly a capture measures a link, and the verdicts on its skews, setup and hold times. */
#ifndef LVDS_DIAGNOSE_LIMITS_H
#define LVDS_DIAGNOSE_LIMITS_H

#include "lvds/signal.h"
#include "lvds/verdict.h"

/* What a panel asks of the link. */
typedef struct lvds_expected {
    const char *panel_name; /* NULL: no panel was declared, and `timing` is unset */
    lvds_timing timing;
    /* NaN where no panel states one. */
    double skew_lr_clocks, skew_eo_s; /* the most */
    double least_skew_lr_clocks, least_skew_eo_s, setup_s, hold_s;
} lvds_expected;

typedef struct lvds_precision {
    double tick_s;    /* 0 without a time base */
    double period;    /* ticks per clock */
    double sample;    /* ticks within which an edge is placed */
    double fit_error; /* the most that the fitted clock's phase is off by, in samples */
    bool packed;      /* one sample a bit, which says nothing of where in it an edge lies */
    bool recovered;   /* some port is timed by its data lanes, not by a clock */
} lvds_precision;

/* The receiver fits its clock to at least this many periods. */
#define LVDS_FIT_CLOCKS 64

lvds_precision lvds_precision_of(const lvds_signal *signal, const lvds_link *link, double period);

/* The most by which sampling may have moved one value of the quantity, in the quantity's unit. */
double lvds_uncertainty(const lvds_precision *precision, lvds_quantity quantity);

/* Whether a lane's edges come so near its sampling points that bits may be wrong, and its glitches
 * do not explain them. */
bool lvds_eye_is_closed(const lvds_eye *eye);

/* Whether the capture has too few samples a bit to be trusted. */
bool lvds_is_undersampled(const lvds_measurements *measured);

/* What to sample at instead. */
double lvds_advised_samples_per_bit(const lvds_measurements *measured);

/* Where the panel states no limit for a skew, the usual one applies. */
void lvds_judge_link(const lvds_precision *precision, const lvds_measurements *measured,
                     const lvds_expected *expected, lvds_results *results);

#endif
