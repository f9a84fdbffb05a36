/* Why a decoded picture may not be the one that was sent, in words for every front end. */
#ifndef LVDS_DOUBT_H
#define LVDS_DOUBT_H

#include "lvds/finding.h"

#define LVDS_DOUBT_SIZE 160

/* Each is empty where there is no such doubt. */
typedef struct lvds_doubt {
    char guess[LVDS_DOUBT_SIZE]; /* "the picture rests on a guess at the bit map" */
    char bits[LVDS_DOUBT_SIZE];  /* "some bits of the picture may be wrong (closed-eye)" */
} lvds_doubt;

/* `ambiguous` is detection's list. A fault that was read correctly, such as a stuck bit, is no
 * doubt: the picture is then what the wire carries. */
lvds_doubt lvds_doubt_of(const lvds_findings *ambiguous, const lvds_findings *findings);

#endif
