/* Findings: what is wrong with a link, the evidence, and the fix. Plain data. */
#ifndef LVDS_FINDING_H
#define LVDS_FINDING_H

#include "lvds/error.h"

#define LVDS_MAX_FINDINGS 32

typedef struct lvds_finding {
    const char *id; /* a string constant, such as "inverted-pair" */
    char message[512];
} lvds_finding;

typedef struct lvds_findings {
    size_t count;
    lvds_finding items[LVDS_MAX_FINDINGS];
} lvds_findings;

/* Does nothing once the list is full. */
void lvds_findings_add(lvds_findings *findings, const char *id, const char *format, ...)
    LVDS_PRINTF(3, 4);

/* The first finding with that id, or NULL. */
const lvds_finding *lvds_findings_find(const lvds_findings *findings, const char *id);

#endif
