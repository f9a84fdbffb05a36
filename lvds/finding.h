/* Findings: what is wrong with a link, the evidence, the fix, and where it happened. Plain data. */
#ifndef LVDS_FINDING_H
#define LVDS_FINDING_H

#include <stdint.h>

#include "lvds/error.h"

#define LVDS_MAX_FINDINGS 32

/* A fault on one line, or on a run of lines. Frames are counted as lvds_frame.index counts them,
 * and lines as the rows of that frame; each is -1 where it is not known. A horizontal blanking
 * belongs to the line after it. A vertical one has no line, and belongs to the frame after it if
 * there is one. */
typedef struct lvds_occurrence {
    int64_t count;          /* of lines or occasions */
    double time, last_time; /* ticks */
    int64_t frame, last_frame;
    int line, last_line;
} lvds_occurrence;

/* Which entries of a fault log (lvds/diagnose/fault_log.h) are a finding's occurrences. */
typedef struct lvds_log_selection {
    unsigned series; /* a bit for each; 0 if the log holds none of them */
    int mode;        /* for lengths: which of lvds_modes_list they vary in */
} lvds_log_selection;

typedef struct lvds_finding {
    const char *id;    /* a string constant, such as "inverted-pair" */
    char message[768]; /* then its place in time, and on the panel's connector */
    uint32_t wires;    /* the pairs that it is about, as an lvds_wires; else 0 */
    /* From its first occurrence to its last. For a fault of the whole link, `where.count` is 0 and
     * the rest from here on is unset. */
    lvds_occurrence where;
    double time_s; /* of the first; NaN without a time base */
    lvds_log_selection logged;
} lvds_finding;

typedef struct lvds_findings {
    size_t count;
    lvds_finding items[LVDS_MAX_FINDINGS];
} lvds_findings;

/* Adds a fault of the whole link, and returns it. Returns NULL once the list is full. */
lvds_finding *lvds_findings_add(lvds_findings *findings, const char *id, const char *format, ...)
    LVDS_PRINTF(3, 4);

/* The same for a fault of some of its pairs. */
lvds_finding *lvds_findings_add_on(lvds_findings *findings, uint32_t wires, const char *id,
                                   const char *format, ...) LVDS_PRINTF(4, 5);

/* The first finding with that id, or NULL. */
const lvds_finding *lvds_findings_find(const lvds_findings *findings, const char *id);

#endif
