/* The findings that need the whole capture: those drawn from measurements and from pixels. */
#ifndef LVDS_DIAGNOSE_DIAGNOSE_H
#define LVDS_DIAGNOSE_DIAGNOSE_H

#include "lvds/detect/detect.h"
#include "lvds/diagnose/fault_log.h"
#include "lvds/diagnose/limits.h"
#include "lvds/diagnose/pixel_evidence.h"

/* Fills `findings` with those of the detection and those drawn from everything since. A finding
 * that another explains is left out. */
void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_fault_log *log, const lvds_expected *expected,
                   const lvds_results *results, lvds_findings *findings);

/* Gives a finding that was made elsewhere, which may be NULL, its place. */
void lvds_place_finding(const lvds_signal *signal, const lvds_detection *detection,
                        lvds_finding *finding, lvds_occurrence where);

#endif
