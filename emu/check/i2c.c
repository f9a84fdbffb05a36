/* What an I2C monitor saw, as rows of the table. */
#include <math.h>

#include "emu/check/check.h"
#include "emu/check/limit_check.h"
#include "lvds/util.h"

static const char unseen[] = "the bus does not show it";

static void add_interval(emu_check_table *table, const emu_i2c_check *check)
{
    emu_check_row *row = &table->rows[table->count++];
    *row =
        emu_limit_check_of(check->id, check->unit, (emu_limit){true, check->min, NAN, check->max})
            .row;
    row->status = check->verdict;
    row->measured = check->measured;
    row->count = !isnan(check->measured);
    row->violations = row->status == LVDS_FAIL;
    row->time_s = row->violations ? check->at_s : NAN;
    row->rate_needed_hz = check->needed_hz;
    if (row->status == LVDS_UNMEASURABLE)
        emu_row_note(row, "%s", row->count ? "the sample rate makes it uncertain" : unseen);
}

void emu_check_add_i2c(emu_check_table *table, const emu_i2c_summary *summary)
{
    static const char *const faults[] = {"i2c-no-ack", "i2c-read-back", "i2c-halves-differ"};
    for (int i = 0; i < summary->check_count; i++)
        add_interval(table, &summary->checks[i]);
    for (size_t i = 0; i < LVDS_COUNT(faults); i++) {
        const lvds_finding *finding = lvds_findings_find(&summary->findings, faults[i]);
        emu_limit_check check = emu_limit_check_of(faults[i], "faults", emu_none_allowed);
        if (summary->transactions > 0)
            emu_limit_check_add(&check, finding != NULL, 0, &emu_nowhere);
        if (finding)
            emu_row_note(&check.row, "%s", finding->message);
        emu_limit_check_row(&check, 0, unseen, table);
    }
}
