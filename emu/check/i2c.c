/* What an I2C monitor saw, as rows of the table. */
#include <math.h>

#include "emu/check/gauge.h"
#include "lvds/util.h"

static const char unseen[] = "the bus does not show it";

static void add_interval(emu_check_table *table, const emu_i2c_check *check)
{
    static const emu_check_status statuses[] = {[EMU_I2C_PASS] = EMU_CHECK_PASS,
                                                [EMU_I2C_FAIL] = EMU_CHECK_FAIL,
                                                [EMU_I2C_UNMEASURABLE] = EMU_CHECK_UNMEASURABLE};
    emu_check_row *row = &table->rows[table->count++];
    *row = emu_gauge_of(check->id, check->unit, (emu_limit){true, check->min, NAN, check->max}).row;
    row->status = statuses[check->verdict];
    row->measured = check->measured;
    row->count = !isnan(check->measured);
    row->violations = row->status == EMU_CHECK_FAIL;
    row->time_s = row->violations ? check->at_s : NAN;
    row->rate_needed_hz = check->needed_hz;
    if (row->status == EMU_CHECK_UNMEASURABLE)
        emu_row_note(row, "%s", row->count ? "sampling blurs it" : unseen);
}

void emu_check_add_i2c(emu_check_table *table, const emu_i2c_summary *summary)
{
    static const char *const faults[] = {"i2c-no-ack", "i2c-read-back", "i2c-halves-differ"};
    for (size_t i = 0; i < LVDS_COUNT(summary->checks); i++)
        add_interval(table, &summary->checks[i]);
    for (size_t i = 0; i < LVDS_COUNT(faults); i++) {
        const lvds_finding *finding = emu_finding_called(&summary->findings, faults[i]);
        emu_gauge gauge = emu_gauge_of(faults[i], "faults", emu_none_allowed);
        if (summary->transactions > 0)
            emu_gauge_add(&gauge, finding != NULL, 0, &emu_nowhere);
        if (finding)
            emu_row_note(&gauge.row, "%s", finding->message);
        emu_gauge_row(&gauge, 0, unseen, table);
    }
}
