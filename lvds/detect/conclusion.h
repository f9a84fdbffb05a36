/* From the best hypothesis to the link, and to what is wrong with it. */
#ifndef LVDS_DETECT_CONCLUSION_H
#define LVDS_DETECT_CONCLUSION_H

#include "lvds/detect/hypothesis.h"

typedef struct detect_conclusion {
    const detect_analysis *analysis;
    detect_hypothesis found; /* what the signal says */
    lvds_link seen;          /* the same as a link */
    unsigned open;           /* as detect_search gives it */
    int reframed;            /* a port that is framed against its own DE, or -1 */
} detect_conclusion;

/* resolve.c */

/* Sets `seen` and `reframed`, and makes the link that obeys the declarations. The scorer is left
 * holding some other hypothesis. */
void detect_resolve(detect_conclusion *conclusion, detect_scorer *scorer, lvds_link *link);

/* explain.c */

bool detect_has_finding(const lvds_findings *findings, const char *id);

/* Adds to the picture faults where the signal differs from the standard, the names or the
 * declarations.
 */
void detect_explain(const detect_conclusion *conclusion, const lvds_link *link,
                    lvds_findings *findings);

/* The open topics that the user has not settled. */
unsigned detect_undeclared(const detect_conclusion *conclusion);
void detect_list_ambiguous(const detect_conclusion *conclusion, const lvds_link *link,
                           lvds_findings *ambiguous);

/* picture faults.c */

/* What the best standard hypothesis still leaves wrong in the picture. */
void detect_find_picture_faults(const detect_conclusion *conclusion, detect_scorer *scorer,
                                lvds_findings *findings);

#endif
