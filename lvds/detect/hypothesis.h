/* Hypotheses: ways to take the selection's wires as a picture, and the search for the best one.
 *
 * Everything is weighed in standard deviations. The picture's vote is how surely one hypothesis is
 * smoother than another; a hypothesis's penalty is how large a vote it needs to be believed. */
#ifndef LVDS_DETECT_HYPOTHESIS_H
#define LVDS_DETECT_HYPOTHESIS_H

#include "lvds/detect/analysis.h"

/* A wire in its place in a port. */
typedef struct detect_lane {
    int wire;
    int offset;
    int de;         /* as detect_de_at gives it */
    double penalty; /* the penalty that timing and blanking cast on the offset */
} detect_lane;

typedef struct detect_port {
    double time; /* at which its words start */
    detect_lane lanes[LVDS_MAX_LANES];
} detect_port;

typedef struct detect_hypothesis {
    const lvds_layout *layout;
    const lvds_map *map;
    detect_port ports[LVDS_MAX_PORTS];
    bool inverted[DETECT_MAX_WIRES];
} detect_hypothesis;

/* hypothesis.c */

detect_lane detect_lane_at(const detect_analysis *analysis, int wire, double time, int offset);

/* The wire at the offset that best suits a port whose words start at `time`. */
detect_lane detect_lane_near(const detect_analysis *analysis, int wire, double time);

/* Moves a port, with all its wires, to another time. */
void detect_port_move(const detect_analysis *analysis, detect_port *port, double time);

/* 1 or -1 if the port has a DE of its own that is active high or low as read; else 0. */
int detect_port_de(const detect_analysis *analysis, const detect_hypothesis *hypothesis, int port);

/* Whether the port's control lane has a DE that is whole clocks away from the port's lines. */
bool detect_port_ignores_de(const detect_analysis *analysis, const detect_port *port);

bool detect_declared_inverted(const lvds_declared *declared, int channel);

typedef struct detect_penalty {
    double signal; /* from timing, DE and blanking: this can settle a question */
    double prior;  /* from names and from what is common: this can only break a tie */
} detect_penalty;

detect_penalty detect_hypothesis_penalty(const detect_analysis *analysis,
                                         const detect_hypothesis *hypothesis);

/* The penalty that the hint casts on one misplaced lane. */
double detect_hint_weight(const detect_analysis *analysis);

/* seed.c */

/* First hypotheses, with no layout or map yet: as the hint has it, and by what each wire holds. */
void detect_initial_from_hint(const detect_analysis *analysis, detect_hypothesis *hypothesis);
void detect_initial_from_content(const detect_analysis *analysis, const lvds_map *map,
                                 detect_hypothesis *hypothesis);

/* assign.c */

/* Gives each row a column of its own at the least total cost, which it returns. */
double detect_match(double costs[][DETECT_MAX_LANES], int rows, int columns, int *chosen);

/* scorer.c */

#define DETECT_MAX_POINTS 16384
#define DETECT_MAX_SEAMS 96
#define DETECT_TOP_VOTE 12.0

/* A word with its neighbours to the right and above, on every port. No two points hold the same
 * bits, so a pattern that repeats does not vote twice. */
typedef struct detect_point {
    int word, above;
    int reach; /* how many words on either side are in the line, up to a few */
} detect_point;

typedef struct detect_cost {
    int cost;
    uint8_t colour; /* a hash of the first pixel */
} detect_cost;

typedef struct detect_scorer {
    const detect_analysis *analysis;
    uint16_t step_cost[256];
    detect_point points[DETECT_MAX_POINTS];
    int point_count;
    int limit; /* the most points that a vote may use */
    uint64_t seed;
    int draws_left;
    uint32_t seen[4 * DETECT_MAX_POINTS];
    detect_line seams[DETECT_MAX_SEAMS];
    int seam_count;
    int64_t work; /* pixels compared so far */

    detect_hypothesis held;                  /* the hypothesis that others are compared with */
    detect_cost costs[DETECT_MAX_POINTS][2]; /* by half */
    int cost_count;
    int seam_costs[DETECT_MAX_SEAMS];
} detect_scorer;

/* `scorer` must be zeroed. */
void detect_scorer_start(detect_scorer *scorer, const detect_analysis *analysis);
void detect_scorer_hold(detect_scorer *scorer, const detect_hypothesis *hypothesis);

typedef struct detect_question {
    bool of_colour;   /* points of one colour count as one witness */
    double low, high; /* the vote may stop once it is outside these */
    int most;         /* or once it has used this many points */
} detect_question;

typedef struct detect_vote {
    double z;    /* positive if the rival is smoother; within DETECT_TOP_VOTE */
    double gain; /* the share of the held hypothesis's roughness that the rival lacks */
} detect_vote;

detect_vote detect_scorer_vote(detect_scorer *scorer, const detect_hypothesis *rival,
                               detect_question question);

/* The vote between hypotheses that differ only in which port has which pixels. Where neighbours do
 * not decide, it asks the slope across several words, which shows a faint gradient through noise.
 */
double detect_scorer_order_vote(detect_scorer *scorer, const detect_hypothesis *rival,
                                detect_question question);

/* The held hypothesis's pixels at up to `most` points: for each port the word and the next, with
 * ten bits each of red, green and blue from bit 0. Returns how many points there were. */
typedef struct detect_pixels {
    uint32_t here[LVDS_MAX_PORTS], next[LVDS_MAX_PORTS];
} detect_pixels;

int detect_scorer_pixels(detect_scorer *scorer, detect_pixels *pixels, int most);

/* search.c */

typedef enum detect_topic {
    DETECT_MAPPING,
    DETECT_LAYOUT,
    DETECT_LANE_ORDER,
    DETECT_PORT_ORDER,
    DETECT_POLARITY,
    DETECT_TOPIC_COUNT
} detect_topic;

/* A bit for each topic that the user has settled. */
unsigned detect_declared_topics(const lvds_declared *declared);

/* Leaves the best hypothesis held. Returns a bit for each topic that the signal left open. */
unsigned detect_search(detect_scorer *scorer);

/* Changes only the order of the held hypothesis's ports. */
void detect_search_port_order(detect_scorer *scorer);

#endif
