/* From the best reading to the link, and to what is wrong with it. */
#ifndef LVDS_DETECT_VERDICT_H
#define LVDS_DETECT_VERDICT_H

#include "lvds/detect/reading.h"

typedef struct detect_verdict {
    const detect_study *study;
    detect_reading found; /* what the signal says */
    lvds_link seen;       /* the same as a link */
    unsigned open;        /* as detect_search gives it */
    int reframed;         /* a port that is framed against its own DE, or -1 */
} detect_verdict;

/* resolve.c */

/* Sets `seen` and `reframed`, and makes the link that obeys the declarations. The judge is left
 * holding some other reading. */
void detect_resolve(detect_verdict *verdict, detect_judge *judge, lvds_link *link);

/* explain.c */

bool detect_has_finding(const lvds_findings *findings, const char *id);

/* Adds to the oddities where the signal differs from the standard, the names or the declarations.
 */
void detect_explain(const detect_verdict *verdict, const lvds_link *link, lvds_findings *findings);

/* The open topics that the user has not settled. */
unsigned detect_undeclared(const detect_verdict *verdict);
void detect_list_ambiguous(const detect_verdict *verdict, const lvds_link *link,
                           lvds_findings *ambiguous);

/* oddities.c */

/* What the best standard reading still leaves wrong in the picture. */
void detect_find_oddities(const detect_verdict *verdict, detect_judge *judge,
                          lvds_findings *findings);

#endif
