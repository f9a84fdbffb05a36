/* Findings from detection: where the signal differs from the standard, from its names or from what
 * was declared. */
#ifndef LVDS_DIAGNOSE_WIRING_H
#define LVDS_DIAGNOSE_WIRING_H

#include "lvds/detect/detect.h"

void lvds_diagnose_wiring(const lvds_signal *signal, const lvds_detection *detection,
                          lvds_findings *findings);

/* For a capture in which detection found no link. */
void lvds_diagnose_no_video(const lvds_signal *signal, const lvds_no_video *seen,
                            lvds_findings *findings);

#endif
