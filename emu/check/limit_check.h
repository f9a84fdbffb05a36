/* Holds a stream of values against one limit, by the rule in lvds/verdict.h, and becomes a row of
 * the table. */
#ifndef EMU_CHECK_LIMIT_CHECK_H
#define EMU_CHECK_LIMIT_CHECK_H

#include "emu/check/options.h"
#include "emu/check/report.h"

typedef struct emu_limit_check {
    emu_check_row row;
    double typical;
    lvds_limit limit;   /* with its leeway */
    double margin;      /* of the worst value: how far it is inside, or negative */
    double uncertainty; /* of that value */
    bool undecided;     /* some value could be on either side of a limit */
} emu_limit_check;

extern const lvds_place emu_nowhere;
extern const emu_limit emu_none_allowed;

/* A place that is only a time. */
lvds_place emu_place_at(double tick);

emu_limit_check emu_limit_check_of(const char *id, const char *unit, emu_limit limit);

/* For one of a panel's limits; rates get their leeway. */
emu_limit_check emu_limit_check_for(emu_limit_id id, emu_limit limit);

void emu_limit_check_add(emu_limit_check *check, double value, double uncertainty,
                         const lvds_place *place);

/* The sample rate at which the check would give an answer, from the uncertainty at one sample a
 * second and the margin of a flawless signal. */
double emu_limit_check_rate_needed(const emu_limit_check *check, double uncertainty_at_1_hz,
                                   double ideal_margin);

/* `if_unseen` is the note for a check that has had no values. */
emu_check_row emu_limit_check_result(const emu_limit_check *check, double tick_s,
                                     const char *if_unseen);

/* Adds that row to the table and returns it. */
emu_check_row *emu_limit_check_row(const emu_limit_check *check, double tick_s,
                                   const char *if_unseen, emu_check_table *table);

void emu_row_note(emu_check_row *row, const char *format, ...) LVDS_PRINTF(2, 3);

#endif
