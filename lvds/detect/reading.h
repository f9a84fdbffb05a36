/* Readings: ways to take the pool's wires as a picture, and the search for the best one.
 *
 * Everything is weighed in standard deviations. The picture's vote is how surely one reading is
 * smoother than another; a reading's doubt is how large a vote it needs to be believed. */
#ifndef LVDS_DETECT_READING_H
#define LVDS_DETECT_READING_H

#include "lvds/detect/study.h"

/* A wire in its place in a port. */
typedef struct detect_seat {
    int wire;
    int offset;
    int de;        /* as detect_de_at gives it */
    double misfit; /* the doubt that timing and blanking cast on the offset */
} detect_seat;

typedef struct detect_port {
    double time; /* at which its words start */
    detect_seat seats[LVDS_MAX_LANES];
} detect_port;

typedef struct detect_reading {
    const lvds_layout *layout;
    const lvds_map *map;
    detect_port ports[LVDS_MAX_PORTS];
    bool inverted[DETECT_MAX_WIRES];
} detect_reading;

/* reading.c */

detect_seat detect_seat_at(const detect_study *study, int wire, double time, int offset);

/* The wire at the offset that best suits a port whose words start at `time`. */
detect_seat detect_seat_near(const detect_study *study, int wire, double time);

/* Moves a port, with all its wires, to another time. */
void detect_port_move(const detect_study *study, detect_port *port, double time);

/* 1 or -1 if the port has a DE of its own that is active high or low as read; else 0. */
int detect_port_de(const detect_study *study, const detect_reading *reading, int port);

/* Whether the port's control lane has a DE that is whole clocks away from the port's lines. */
bool detect_port_ignores_de(const detect_study *study, const detect_port *port);

bool detect_declared_inverted(const lvds_declared *declared, int channel);

typedef struct detect_doubt {
    double signal; /* from timing, DE and blanking: this can settle a question */
    double custom; /* from names and from what is common: this can only break a tie */
} detect_doubt;

detect_doubt detect_reading_doubt(const detect_study *study, const detect_reading *reading);

/* The doubt that the hint casts on one misplaced lane. */
double detect_hint_weight(const detect_study *study);

/* seed.c */

/* First readings, with no layout or map yet: as the hint has it, and by what each wire holds. */
void detect_seed_from_hint(const detect_study *study, detect_reading *reading);
void detect_seed_from_content(const detect_study *study, const lvds_map *map,
                              detect_reading *reading);

/* assign.c */

/* Gives each row a column of its own at the least total cost, which it returns. */
double detect_assign(double costs[][DETECT_MAX_SEATS], int rows, int columns, int *chosen);

/* judge.c */

#define DETECT_MAX_PROBES 16384
#define DETECT_MAX_SEAMS 96
#define DETECT_TOP_VOTE 12.0

/* A word with its neighbours to the right and above, on every port. No two probes hold the same
 * bits, so a pattern that repeats does not vote twice. */
typedef struct detect_probe {
    int word, above;
    int reach; /* how many words on either side are in the line, up to a few */
} detect_probe;

typedef struct detect_cost {
    int cost;
    uint8_t colour; /* a hash of the first pixel */
} detect_cost;

typedef struct detect_judge {
    const detect_study *study;
    uint16_t step_cost[256];
    detect_probe probes[DETECT_MAX_PROBES];
    int probe_count;
    int limit; /* the most probes that a vote may use */
    uint64_t seed;
    int draws_left;
    uint32_t seen[4 * DETECT_MAX_PROBES];
    detect_line seams[DETECT_MAX_SEAMS];
    int seam_count;
    int64_t work; /* pixels compared so far */

    detect_reading held;                     /* the reading that others are compared with */
    detect_cost costs[DETECT_MAX_PROBES][2]; /* by half */
    int cost_count;
    int seam_costs[DETECT_MAX_SEAMS];
} detect_judge;

/* `judge` must be zeroed. */
void detect_judge_start(detect_judge *judge, const detect_study *study);
void detect_judge_hold(detect_judge *judge, const detect_reading *reading);

typedef struct detect_question {
    bool of_colour;   /* probes of one colour count as one witness */
    double low, high; /* the vote may stop once it is outside these */
    int most;         /* or once it has used this many probes */
} detect_question;

typedef struct detect_vote {
    double z;    /* positive if the rival is smoother; within DETECT_TOP_VOTE */
    double gain; /* the share of the held reading's roughness that the rival lacks */
} detect_vote;

detect_vote detect_judge_vote(detect_judge *judge, const detect_reading *rival,
                              detect_question question);

/* The vote between readings that differ only in which port has which pixels. Where neighbours do
 * not decide, it asks the slope across several words, which shows a faint gradient through noise.
 */
double detect_judge_order_vote(detect_judge *judge, const detect_reading *rival,
                               detect_question question);

/* The held reading's pixels at up to `most` probes: for each port the word and the next, with ten
 * bits each of red, green and blue from bit 0. Returns how many probes there were. */
typedef struct detect_pixels {
    uint32_t here[LVDS_MAX_PORTS], next[LVDS_MAX_PORTS];
} detect_pixels;

int detect_judge_pixels(detect_judge *judge, detect_pixels *pixels, int most);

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

/* Leaves the best reading held. Returns a bit for each topic that the signal left open. */
unsigned detect_search(detect_judge *judge);

/* Changes only the order of the held reading's ports. */
void detect_search_port_order(detect_judge *judge);

#endif
