/* Eye diagrams: the voltage of each analog lane, folded on the recovered clock. Plain data.
 *
 * A phase is in bit times, with the mask's sample point at 0.5. Voltages count from the receiver's
 * threshold. A figure that is not known is NaN. */
#ifndef LVDS_EYE_DIAGRAM_H
#define LVDS_EYE_DIAGRAM_H

#include "lvds/verdict.h"

#define LVDS_EYE_COLUMNS 160 /* across one bit time */
#define LVDS_EYE_ROWS 256
#define LVDS_EYE_CELLS ((size_t)LVDS_EYE_COLUMNS * LVDS_EYE_ROWS)

/* With fewer samples a bit, straight lines between them are too rough to hold against a mask. */
#define LVDS_EYE_SAMPLES_PER_BIT 4.0

typedef enum lvds_eye_probe {
    LVDS_EYE_DIFFERENTIAL, /* one channel that swings about 0 V */
    LVDS_EYE_LEGS,         /* the channel less its partner */
    LVDS_EYE_LEG           /* one leg against ground, which has half the pair's swing */
} lvds_eye_probe;

/* The rectangle about the sample point that no trace may enter. */
typedef struct lvds_eye_mask {
    double threshold_v;                 /* above and below */
    double setup, hold;                 /* bit times before and after */
    bool usual_threshold, usual_window; /* no panel states it, so the usual one stands in */
} lvds_eye_mask;

typedef struct lvds_eye_diagram {
    int port, lane, channel;
    lvds_eye_probe probe;
    bool clock_probed;  /* else the mask lies on the middle of the lane's own eye */
    lvds_eye_mask mask; /* for one leg, with half the threshold */

    int64_t bits;        /* that were folded; 0 for a lane that never moved */
    int64_t missed_bits; /* whose samples could not be kept until the link was known */
    double samples_per_bit;
    double middle;                   /* the phase half a bit from the mean crossing */
    double lowest_one, highest_zero; /* there */
    double opens, closes; /* the phases of the latest crossing before it and the earliest after */
    double height_v, width_bits;

    int64_t violations;     /* bits whose trace enters the mask */
    double first_violation; /* ticks */
    lvds_verdict verdict;

    /* How often traces pass through each cell; NULL without bits. Row 0 starts at -range_v and the
     * last ends at +range_v. */
    const float *density;
    double range_v;
} lvds_eye_diagram;

typedef struct lvds_eye_diagrams {
    int count;
    double bit_s; /* the mean bit time */
    lvds_eye_diagram lanes[LVDS_MAX_PORTS * LVDS_MAX_LANES];
} lvds_eye_diagrams;

/* The mask of a receiver with these limits, any of which may be NaN. */
lvds_eye_mask lvds_eye_mask_for(double threshold_v, double setup_s, double hold_s, double bit_s);

const char *lvds_eye_probe_name(lvds_eye_probe probe);

typedef struct lvds_eye_words {
    char text[200];
} lvds_eye_words;

/* "±100 mV, from 600 ps before the sample point to 600 ps after", with what that rests on. */
lvds_eye_words lvds_eye_describe_mask(const lvds_eye_diagram *eye, double bit_s);

/* "612 mV high, 1980 ps wide". */
lvds_eye_words lvds_eye_describe_opening(const lvds_eye_diagram *eye, double bit_s);

/* "3 of 5000 bits in the mask", and why there is no verdict if there is none. */
lvds_eye_words lvds_eye_describe_violations(const lvds_eye_diagram *eye);

#endif
