/* From the best hypothesis, which the scorer holds, to the result of detection. */
#ifndef LVDS_DETECT_CONCLUSION_H
#define LVDS_DETECT_CONCLUSION_H

#include "lvds/detect/search.h"

/* conclusion.c. `open` is the set of questions that the signal left open. */
void detect_conclude(detect_scorer *scorer, unsigned open, lvds_detection *detection);

/* resolve.c. Sets the observed link and the one that obeys the declarations. The scorer is left
 * holding some other hypothesis. */
void detect_resolve(detect_scorer *scorer, lvds_detection *detection);

#endif
