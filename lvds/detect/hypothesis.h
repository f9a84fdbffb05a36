/* Hypotheses: ways to take the selected wires as a picture, and the search for the best one. Each
 * has a penalty from everything but the picture; the picture then gives evidence for one against
 * another. Both are in bits. */
#ifndef LVDS_DETECT_HYPOTHESIS_H
#define LVDS_DETECT_HYPOTHESIS_H

#include "lvds/detect/analysis.h"

/* A wire in its place in a port. */
typedef struct detect_lane {
    int wire;
    int offset;
    int de;         /* as detect_de_at gives it */
    double penalty; /* for the offset, from timing and blanking */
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

typedef struct detect_penalty {
    double signal; /* from timing, DE and blanking: this can settle a question */
    double prior;  /* from names and from what is common: this can only break a tie */
} detect_penalty;

detect_penalty detect_hypothesis_penalty(const detect_analysis *analysis,
                                         const detect_hypothesis *hypothesis);

/* The penalty for one lane that is not where the hint has it. */
double detect_hint_weight(const detect_analysis *analysis);

/* initial.c */

/* First hypotheses, with no layout or map yet: as the hint has it, and by what each wire holds. */
void detect_initial_from_hint(const detect_analysis *analysis, detect_hypothesis *hypothesis);
void detect_initial_from_content(const detect_analysis *analysis, const lvds_map *map,
                                 detect_hypothesis *hypothesis);

/* matching.c */

/* Gives each row a column of its own at the least total cost, which it returns. */
double detect_match(double costs[][DETECT_MAX_LANES], int rows, int columns, int *chosen);

#endif
