/* How a wiring that was learnt from a picture differs from the nearest map, slot by slot. */
#ifndef LVDS_DIAGNOSE_LEARNT_H
#define LVDS_DIAGNOSE_LEARNT_H

#include "lvds/detect/detection.h"
#include "lvds/signal.h"

/* Whole lanes and ports are left to lvds_diagnose_wiring, which calls this. */
void lvds_diagnose_learnt(const lvds_signal *signal, const lvds_detection *detection,
                          lvds_findings *findings);

#endif
