/* Seeded random links, decoded with no flags. */
#ifndef TESTS_SUPPORT_SWEEP_H
#define TESTS_SUPPORT_SWEEP_H

#include "tests/support/rig.h"

typedef enum sweep_kind { SWEEP_PHOTO, SWEEP_DESKTOP, SWEEP_PATTERN, SWEEP_KINDS } sweep_kind;

typedef struct sweep_case {
    rig setup;
    sweep_kind kind;
    char summary[256];
} sweep_case;

/* With `small`, only rasters that are quick to run. */
void sweep_make(uint64_t seed, bool small, sweep_case *made);

typedef struct sweep_score {
    int links;
    int exact;
    int flagged;        /* not exact, but something is listed as ambiguous */
    int exact_and_sure; /* exact with nothing listed as ambiguous */
} sweep_score;

void sweep_count(sweep_score *score, const rig_result *result);

#endif
