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
    int flagged;        /* see sweep_is_flagged */
    int exact_and_sure; /* exact with nothing listed as ambiguous */
} sweep_score;

/* The questions, by their ids in `ambiguous`, that `link` answers otherwise than the source did. */
void sweep_wrong_answers(const rig *setup, const lvds_link *link, lvds_findings *wrong);

/* Whether the picture is wrong because of wrong answers, and every one of those is listed. */
bool sweep_is_flagged(const rig *setup, const rig_result *result);

void sweep_count(sweep_score *score, const rig *setup, const rig_result *result);

#endif
