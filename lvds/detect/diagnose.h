/* The findings that need the whole capture: those drawn from measurements and from pixels. */
#ifndef LVDS_DETECT_DIAGNOSE_H
#define LVDS_DETECT_DIAGNOSE_H

#include "lvds/detect/detect.h"
#include "lvds/frame.h"
#include "lvds/measure.h"

/* What the declared panel asks of the link. */
typedef struct lvds_expected {
    const char *panel_name; /* NULL: no panel was declared, and the rest is unset */
    lvds_timing timing;
    double skew_lr_clocks, skew_eo_s; /* limits either way; NaN where the panel states none */
} lvds_expected;

/* Evidence gathered from the link's own pixels. Plain data that starts zeroed. */
typedef struct lvds_pixel_evidence {
    int64_t lines;
} lvds_pixel_evidence;

/* Looks at one merged line, before any picture processing. */
void lvds_pixel_evidence_add(lvds_pixel_evidence *evidence, const lvds_link *link,
                             const lvds_planes *line, int width);

/* Fills `findings` with those of the detection and those drawn from everything since. */
void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_expected *expected, lvds_findings *findings);

#endif
