/* What the parts of diagnosis share. Each adds the findings of its own kind. */
#ifndef LVDS_DIAGNOSE_DIAGNOSIS_H
#define LVDS_DIAGNOSE_DIAGNOSIS_H

#include "lvds/detect/detection.h"
#include "lvds/diagnose/fault_log.h"
#include "lvds/diagnose/limits.h"
#include "lvds/diagnose/sample.h"
#include "lvds/signal.h"
#include "lvds/util.h"
#include "lvds/wires.h"

enum { TEXT_SIZE = 256 };

typedef struct diagnosis {
    const lvds_signal *signal;
    const lvds_detection *detection;
    const lvds_link *link;
    const lvds_measurements *measured;
    const lvds_fault_log *log;
    const lvds_expected *expected;
    const lvds_results *results;
    lvds_findings *findings;
} diagnosis;

const char *diagnosis_label(const diagnosis *d, int channel);

/* In seconds where there is a time base, else in clocks. */
const char *diagnosis_duration(const diagnosis *d, double ticks, char text[32]);

/* Give a finding, which may be NULL, its place: the one stated, or that of entries in the log. */
void diagnosis_place(const diagnosis *d, lvds_finding *finding, lvds_occurrence where);
void diagnosis_place_logged(const diagnosis *d, lvds_finding *finding, lvds_log_selection logged);

static inline lvds_log_selection diagnosis_series(int series)
{
    return (lvds_log_selection){1u << series, 0};
}

void diagnose_signal(const diagnosis *d); /* signal.c */
void diagnose_timing(const diagnosis *d); /* timing.c */
void diagnose_skew(const diagnosis *d);   /* skew.c */

/* From the pixels. Those that return something return whether they found a fault. */
bool diagnose_resting_bits(const diagnosis *d, const pixel_sample *sample);   /* resting_bits.c */
bool diagnose_misplaced_bits(const diagnosis *d, const pixel_sample *sample); /* misplaced_bits.c */
void diagnose_copied_ports(const diagnosis *d, const pixel_sample *sample);   /* misplaced_bits.c */

#endif
