/* What a capture of only some of a link's wires lacks, and which pair to probe next. */
#ifndef LVDS_DIAGNOSE_UNPROBED_H
#define LVDS_DIAGNOSE_UNPROBED_H

#include "lvds/detect/detection.h"

#define LVDS_ADVICE_SIZE 256

/* The pair that would tell most, and what it would tell. */
typedef struct lvds_probe_advice {
    int port;
    int lane; /* -1 for the clock */
    char text[LVDS_ADVICE_SIZE];
} lvds_probe_advice;

/* False if nothing is missing. `findings` may say that a lane beyond the map is. */
bool lvds_advise_probe(const lvds_link *link, const lvds_findings *findings,
                       lvds_probe_advice *advice);

/* Adds `unprobed-lane` for a link that detection found to be partial. */
void lvds_diagnose_unprobed(const lvds_detection *detection, lvds_findings *findings);

#endif
