/* The findings that need the whole capture: those drawn from measurements and from pixels. */
#ifndef LVDS_DIAGNOSE_DIAGNOSE_H
#define LVDS_DIAGNOSE_DIAGNOSE_H

#include "lvds/detect/detect.h"
#include "lvds/diagnose/limits.h"
#include "lvds/frame.h"

/* What one colour of one port has done. Bit 0 is the link's least significant. */
typedef struct lvds_colour_evidence {
    uint16_t ones, zeros; /* the bits that have been seen at each level */
    uint64_t values[4];   /* one bit for each value of its top eight bits that has been seen */
    /* For each bit that has not moved: steps down and up in which the bits below it wrapped round
     * while the rest of the pixel stayed close. */
    int64_t wraps[10][2];
    int64_t steps, level_steps; /* between neighbours: all that were looked at, and those of zero */
} lvds_colour_evidence;

/* Evidence gathered from the link's own pixels. Plain data that starts zeroed. */
typedef struct lvds_pixel_evidence {
    int64_t lines;
    lvds_colour_evidence colours[LVDS_MAX_PORTS][3];
    /* For each half: how much smoother green is with even and odd exchanged, and the squares. */
    int64_t exchange_gain[2], exchange_squares[2];
} lvds_pixel_evidence;

/* Looks at one merged line, before any picture processing. */
void lvds_pixel_evidence_add(lvds_pixel_evidence *evidence, const lvds_link *link,
                             const lvds_planes *line, int width);

/* Adds the dead lanes, stuck bits and exchanged ports that the evidence shows. */
void lvds_pixel_evidence_explain(const lvds_pixel_evidence *evidence, const lvds_signal *signal,
                                 const lvds_link *link, lvds_findings *findings);

/* Fills `findings` with those of the detection and those drawn from everything since. */
void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_expected *expected, const lvds_results *results,
                   lvds_findings *findings);

#endif
