/* The log of faults when there are more than it can list. */
#include "lvds/diagnose/fault_log.h"

#include "lvds/modes.h"
#include "tests/support/support.h"

TestSuite(fault_log, .timeout = 60);

Test(fault_log, a_full_log_still_counts_every_fault)
{
    enum { LINES = 8 * LVDS_MOST_RUNS };
    static lvds_fault_log log;
    static lvds_measurements measured;
    lvds_fault_log_start(&log, &(lvds_results){.skew_lr.limit = {.min = -4, .max = 4}}, 7);
    for (int line = 0; line < LINES; line++) {
        lvds_place place = {.time = 700.0 * line};
        bool odd = line % 4 == 3;
        lvds_mode_measure(&measured, &measured.history.current, LVDS_HTOTAL, 100 + odd, &place);
        lvds_fault_log_measured(&log, LVDS_HTOTAL, 100 + odd, place.time);
        lvds_fault_log_measured(&log, LVDS_SKEW_LR, 6 * odd, place.time);
    }
    static const int series[] = {LVDS_SERIES_HTOTAL, LVDS_SERIES_SKEW_LR};
    for (int i = 0; i < 2; i++) {
        lvds_occurrence all =
            lvds_fault_log_summary(&log, &measured, (lvds_log_selection){1u << series[i], 0});
        cr_expect_eq(all.count, LINES / 4);
        cr_expect(all.time == 700.0 * 3 && all.last_time == 700.0 * (LINES - 1));
        cr_expect_eq(log.series[series[i]].count, LVDS_MOST_RUNS);
    }
    lvds_fault_log_release(&log);
}
