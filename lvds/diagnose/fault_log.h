/* Remembers when and where things happened that a finding may later be about. Whether they are
 * faults is known only at the end: a line's length is odd only beside all the others. */
#ifndef LVDS_DIAGNOSE_FAULT_LOG_H
#define LVDS_DIAGNOSE_FAULT_LOG_H

#include "lvds/finding.h"
#include "lvds/frame.h"
#include "lvds/verdict.h"

/* The first LVDS_EVENT_COUNT series are those of lvds_event. */
enum {
    LVDS_SERIES_SKEW_LR = LVDS_EVENT_COUNT,       /* lines past the limit */
    LVDS_SERIES_SKEW_EO,                          /* two: the left half's and the right's */
    LVDS_SERIES_HTOTAL = LVDS_SERIES_SKEW_EO + 2, /* every length, in runs of equal ones */
    LVDS_SERIES_HACTIVE,
    LVDS_SERIES_VTOTAL,
    LVDS_SERIES_VACTIVE,
    LVDS_SERIES_COUNT
};

/* Once a series has this many runs, or memory runs out, its last run takes in all later faults. */
#define LVDS_MOST_RUNS 32768

typedef struct lvds_fault_run {
    lvds_occurrence where;
    double value; /* of a length; NaN where it has taken in several */
} lvds_fault_run;

typedef struct lvds_fault_series {
    lvds_fault_run *runs;
    size_t count, capacity;
    size_t located; /* so many are in order of time, and have their frames and lines */
    bool failing;   /* a skew: the last line was past the limit */
    lvds_stat seen; /* a length: all values so far */
} lvds_fault_series;

/* Starts zeroed. */
typedef struct lvds_fault_log {
    lvds_fault_series series[LVDS_SERIES_COUNT];
    lvds_limit skew_lr, skew_eo;
    double period;     /* ticks */
    int64_t frames_to; /* the index after that of the last frame, or 0 */
} lvds_fault_log;

/* Call it when a link is taken, before anything is added. It forgets the lanes' faults, which may
 * be those of other lanes. Only the limits of `results` are used. */
void lvds_fault_log_start(lvds_fault_log *log, const lvds_results *results, double period);

/* The calls of an lvds_observer. */
void lvds_fault_log_measured(lvds_fault_log *log, lvds_quantity quantity, double value,
                             double time);
void lvds_fault_log_repeated(lvds_fault_log *log, lvds_quantity quantity, double value, double time,
                             lvds_repeats repeats);
void lvds_fault_log_event(lvds_fault_log *log, lvds_event event, double time, int64_t count);

/* The first line that had not ended at `time`, or -1 before the first that the capture holds. */
int lvds_line_at(const lvds_frame *frame, double time, double period);

/* Every frame, in order. Gives a frame and a line to all that happened until its end. */
void lvds_fault_log_frame(lvds_fault_log *log, const lvds_frame *frame);

/* From the first selected entry to the last. One fault may show in several series, so the count is
 * that of the series with the most. */
lvds_occurrence lvds_fault_log_summary(const lvds_fault_log *log, const lvds_measurements *measured,
                                       lvds_log_selection selection);

/* Every occurrence of the finding, in order of time; none for a fault of the whole link. Release
 * `*list` with free. */
int lvds_fault_log_list(const lvds_fault_log *log, const lvds_measurements *measured,
                        const lvds_finding *finding, lvds_occurrence **list, size_t *count,
                        lvds_error *error);

void lvds_fault_log_release(lvds_fault_log *log);

#endif
