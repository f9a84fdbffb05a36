#include "lvds/diagnose/diagnose.h"

#include "lvds/diagnose/diagnosis.h"
#include "lvds/diagnose/wiring.h"

void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_expected *expected, const lvds_results *results,
                   lvds_findings *findings)
{
    const lvds_link *link = &detection->link;
    diagnosis d = {signal, detection, link, measurements, expected, results, findings};
    findings->count = 0;
    lvds_diagnose_wiring(signal, detection, findings);
    lvds_pixel_evidence_explain(evidence, signal, link, findings);
    diagnose_signal(&d);
    diagnose_timing(&d);
    diagnose_skew(&d);
}
