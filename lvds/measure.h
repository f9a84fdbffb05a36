/* What the receiver measures. Plain data: a copy is a snapshot. */
#ifndef LVDS_MEASURE_H
#define LVDS_MEASURE_H

#include "lvds/link.h"

/* With fewer samples a bit than the first, a capture is not trusted. The second is the advice. */
#define LVDS_LEAST_SAMPLES_PER_BIT 1.5
#define LVDS_SAFE_SAMPLES_PER_BIT 2.2

/* Horizontal figures are link clocks and vertical ones lines. Times are ticks. */
typedef enum lvds_quantity {
    /* Once a line. The three parts of the blanking need an HS pulse in it. */
    LVDS_HACTIVE,
    LVDS_HFRONT,
    LVDS_HSYNC,
    LVDS_HBACK,
    LVDS_HBLANK,
    LVDS_HSYNC_PLUS_BACK,
    LVDS_HTOTAL,
    LVDS_LINE_TICKS,
    LVDS_SKEW_LR,       /* clocks */
    LVDS_SKEW_EO_LEFT,  /* ticks */
    LVDS_SKEW_EO_RIGHT, /* ticks */
    /* Once a frame. The three parts of the blanking need a VS pulse in it. */
    LVDS_VACTIVE,
    LVDS_VFRONT,
    LVDS_VSYNC,
    LVDS_VBACK,
    LVDS_VBLANK,
    LVDS_VTOTAL,
    LVDS_FRAME_TICKS,
    LVDS_VS_AFTER_HS,     /* clocks from HS's last leading edge to VS's leading edge */
    LVDS_VS_END_AFTER_HS, /* the same, to VS's trailing edge */
    LVDS_VS_HS_GAP,       /* at either edge of VS: clocks to the nearest leading edge of HS */
    /* Once every 64 clocks of each port. */
    LVDS_PERIOD, /* of the fitted clock */
    /* Likewise, but only from a receiver that measures every edge. */
    LVDS_JITTER, /* the largest change in period from one clock to the next */
    LVDS_SETUP,  /* the least time from a data edge to the next nominal sample point */
    LVDS_HOLD,   /* the least time from a nominal sample point to the next data edge */
    /* Once a frame, and no part of a mode. */
    LVDS_VSYNC_CLOCKS,
    LVDS_FRAME_CLOCKS,
    LVDS_QUANTITY_COUNT
} lvds_quantity;

/* Where something was seen. Fields that do not apply, or are not known, are -1. */
typedef struct lvds_place {
    double time;   /* ticks */
    int64_t frame; /* as lvds_frame.index */
    int line, port, lane;
} lvds_place;

typedef enum lvds_event {
    LVDS_EVENT_LOCK_LOST,     /* not by a gap in the capture */
    LVDS_EVENT_NOISE_BURST,   /* as lvds_noise counts them */
    LVDS_EVENT_GLITCH,        /* these two as lvds_eye counts them */
    LVDS_EVENT_MARGINAL_EDGE, /* and in order of time only within one lane */
    LVDS_EVENT_COUNT
} lvds_event;

/* The lines that follow one and are exactly like it. */
typedef struct lvds_repeats {
    int count;
    double ticks; /* from each to the next */
} lvds_repeats;

/* Up to 64 successive periods of a port's clock, from rise to rise. None at all says that the next
 * do not follow the last. */
typedef struct lvds_periods {
    int port, count;
    const int64_t *ticks;
    double end; /* the tick at which the last ends; NaN at the start of a run */
} lvds_periods;

/* Told of every single measurement as it is made, of the lines that repeat the last one, of `count`
 * events at about a tick, and by a receiver that measures every edge, of the clocks' periods. Any
 * call may be NULL. */
typedef struct lvds_observer {
    void (*measured)(void *context, lvds_quantity quantity, double value, const lvds_place *place);
    void (*repeated)(void *context, lvds_quantity quantity, double value, const lvds_place *place,
                     lvds_repeats repeats);
    void (*happened)(void *context, lvds_event event, double time, int64_t count);
    void *context;
    void (*clocked)(void *context, const lvds_periods *periods);
} lvds_observer;

typedef struct lvds_stat {
    int64_t count; /* 0: never measured, and the rest is unset */
    double min, max, sum;
    double typical; /* of a whole-number quantity: the value seen more often than not, if any */
    int64_t votes;  /* the lead that `typical` has */
} lvds_stat;

void lvds_stat_add(lvds_stat *stat, double value);

/* Adds the value that was added last `count` times more. */
void lvds_stat_repeat(lvds_stat *stat, double value, int count);

/* NaN if never measured. */
double lvds_stat_mean(const lvds_stat *stat);

#define LVDS_EYE_BINS 64

typedef struct lvds_lane_fault {
    int64_t count;
    double first, last; /* ticks */
} lvds_lane_fault;

typedef struct lvds_eye {
    double delay; /* bit times by which the lane's edges are later than its clock puts them */
    /* Where edges fell against the clock's nominal bit boundary: bin 0 starts half a bit early,
     * the last ends half a bit late, so the nominal sample point lies at both ends. */
    int64_t bins[LVDS_EYE_BINS];
    int64_t edges;  /* how many the receiver followed; `bins` may count more */
    double squares; /* the sum of their squared distances from `delay` */
    double reach;   /* the largest of those distances in spans that had no fault */
    /* Over the whole capture: edges so near the sample point that a bit may be wrong, and pulses
     * too short to be bits. */
    lvds_lane_fault marginal, glitches;
} lvds_eye;

typedef struct lvds_port_measurements {
    double duty;         /* the share of the period for which the clock channel is high */
    double spread_depth; /* half the range of the clock's frequency, over its mean; 0 if steady */
    double spread_ticks; /* the period of that modulation; 0 if less than a cycle was seen */
    int64_t glitches;    /* stray or missing clock edges that the fitted clock bridged */
    lvds_eye eyes[LVDS_MAX_LANES];
    lvds_stat lane_delays[LVDS_MAX_LANES]; /* of lvds_line.lane_delay, once a line */
    lvds_stat setup[LVDS_MAX_LANES], hold[LVDS_MAX_LANES]; /* as LVDS_SETUP and LVDS_HOLD */
} lvds_port_measurements;

/* The clock stopped or jumped. */
typedef struct lvds_loss {
    lvds_place place;
    double ticks;
    bool in_capture; /* the capture itself has a gap there; the link is not to blame */
} lvds_loss;

#define LVDS_LOSSES_KEPT 8

/* The bursts of noise on the lane that carries one port's DE. */
typedef struct lvds_noise {
    int64_t bursts;
    bool before_video; /* the first came before any line */
    lvds_place place;  /* of the first; `line` is the first that had not ended then */
    int64_t clocks;    /* for which the first lasted */
} lvds_noise;

/* The video timing of a run of frames. */
typedef struct lvds_mode {
    int64_t first_frame, frames; /* partial ones too, as lvds_frame.index counts them */
    double start;                /* ticks: of the first line, if `started` */
    bool started;
    lvds_stat stats[LVDS_PERIOD]; /* the quantities of lines and frames, without the skews */
    lvds_polarity hsync_active, vsync_active;
} lvds_mode;

#define LVDS_MODES_KEPT 8

typedef struct lvds_mode_list {
    int count;
    int64_t changes;
    lvds_mode modes[LVDS_MODES_KEPT]; /* the first ones, and the latest */
} lvds_mode_list;

/* Frames sorted into modes so far. lvds/modes.h keeps it and reads it. */
typedef struct lvds_mode_history {
    lvds_mode_list settled;
    lvds_mode transition; /* what has come since the last mode's frames, and did not last */
    lvds_mode candidate;  /* the latest frames, if they are unlike the last mode's */
    lvds_mode current;    /* the frame being received, and the vertical blanking before it */
} lvds_mode_history;

typedef struct lvds_measurements {
    lvds_stat stats[LVDS_QUANTITY_COUNT]; /* the video timing is added as each frame ends */
    lvds_mode_history history;
    lvds_noise noise[LVDS_MAX_PORTS];
    lvds_polarity hsync_active, vsync_active;
    double samples_per_bit; /* 0 for edges whose resolution is not known */
    bool packed;            /* one sample per bit: the capture tells nothing finer than a bit */
    lvds_port_measurements ports[LVDS_MAX_PORTS];
    int64_t words; /* clocks received */
    int64_t lines, damaged_lines, complete_frames, partial_frames;
    int64_t de_glitches; /* DE pulses and dropouts too short to be real */
    int64_t loss_count;
    lvds_loss losses[LVDS_LOSSES_KEPT]; /* the first ones */
    lvds_observer observer;
} lvds_measurements;

/* Adds to the quantity's statistics and tells the observer. */
void lvds_measure(lvds_measurements *measurements, lvds_quantity quantity, double value,
                  const lvds_place *place);

/* The same for the lines that repeat the measurement just added to `stat`. */
void lvds_measure_repeats(const lvds_measurements *measurements, lvds_stat *stat,
                          lvds_quantity quantity, double value, const lvds_place *place,
                          lvds_repeats repeats);

/* Tells the observer. */
void lvds_note_event(const lvds_measurements *measurements, lvds_event event, double time,
                     int64_t count);

/* The timing of the mode with the most frames. `tick_s` is 0 where there is no time base. */
lvds_timing lvds_measured_timing(const lvds_measurements *measurements, const lvds_layout *layout,
                                 double tick_s);

#endif
