/* The search for the best hypothesis. */
#ifndef LVDS_DETECT_SEARCH_H
#define LVDS_DETECT_SEARCH_H

#include "lvds/detect/scorer.h"

/* Leaves the best hypothesis held. Returns the set of questions that the signal left open. */
unsigned detect_search(detect_scorer *scorer);

/* Changes only the order of the held hypothesis's ports. */
void detect_search_port_order(detect_scorer *scorer);

/* The set of questions that declarations answer. */
unsigned detect_declared_questions(const lvds_declared *declared);

#endif
