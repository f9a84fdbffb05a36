/* The framer's steady state. Once the control bits have repeated for some lines, the next line is
 * predicted to be the same. Its control lanes are compared with the prediction many words at a
 * time, and if they match it becomes a row without the collectors seeing it. A line that differs in
 * any control bit is left to the collectors, whose result is the definition. */
#ifndef LVDS_FRAMING_PREDICTION_H
#define LVDS_FRAMING_PREDICTION_H

#include "lvds/framing/rows.h"

/* Both edges of DE and both of HS. */
#define LVDS_MOST_CHANGES_IN_LINE 4

/* One port's control bits from the start of the lead port's line to the start of its next. */
typedef struct lvds_line_pattern {
    int64_t total;
    int count;
    lvds_control_change changes[LVDS_MOST_CHANGES_IN_LINE]; /* `at` counts from that start */
} lvds_line_pattern;

/* It starts zeroed. */
typedef struct lvds_prediction {
    lvds_line_pattern patterns[LVDS_MAX_PORTS]; /* by collector */
    uint8_t *bits; /* for each collector and control lane: the bits expected, then their mask */
    bool waiting;  /* for the next words, with the patterns still good */
    int64_t lines; /* how many were predicted rightly */
} lvds_prediction;

/* What the prediction acts on. `lags` are the words by which each collector's lines come late. */
typedef struct lvds_predicted_link {
    lvds_rows *rows;
    lvds_collector *collectors; /* the lead port's first */
    int collector_count;
    const int *collector_of; /* each port */
    const int64_t *lags;
} lvds_predicted_link;

/* To be called when the lead collector has just opened a line. Adds rows for as long as lines are
 * as predicted, and leaves the collectors as if they had stepped through them. Returns 1 if the
 * next line ends among the words that follow these, and is best left until they have come. */
int lvds_prediction_run(lvds_prediction *self, const lvds_predicted_link *link,
                        const lvds_words *words, lvds_error *error);

void lvds_prediction_release(lvds_prediction *self);

#endif
