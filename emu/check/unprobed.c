#include "emu/check/unprobed.h"

#include <math.h>

#include "emu/check/limit_check.h"
#include "lvds/util.h"

#define STITCHED "the lanes were stitched from several captures"

/* Each gives the reason why its rows cannot be answered, or NULL. */
typedef const char *obstacle(const lvds_detection *detection, const emu_check_row *row);

static const char *without_ports(const lvds_detection *detection, const emu_check_row *row)
{
    const lvds_link *link = &detection->link;
    for (int p = 0; p < link->layout->port_count && row->status != LVDS_FAIL; p++) {
        bool probed = false;
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            probed |= link->ports[p].lanes[lane].channel >= 0;
        if (!probed)
            return "not every port was probed";
    }
    return NULL;
}

static const char *without_clock(const lvds_detection *detection, const emu_check_row *row)
{
    const lvds_link *link = &detection->link;
    (void)row;
    for (int p = 0; p < link->layout->port_count; p++)
        if (lvds_lanes_are_timed(link, p))
            return NULL;
    return link->stitched ? STITCHED : "the clock pair was not probed";
}

static const char *without_halves(const lvds_detection *detection, const emu_check_row *row)
{
    const lvds_link *link = &detection->link;
    (void)row;
    if (link->layout->halves == 1 ||
        (lvds_port_is_timed(link, 0) && lvds_port_is_timed(link, link->layout->interleave)))
        return NULL;
    return link->stitched ? STITCHED : "it needs the DE lanes of both halves";
}

static const char *without_pairs(const lvds_detection *detection, const emu_check_row *row)
{
    const lvds_link *link = &detection->link;
    bool timed = true;
    for (int p = 0; p < link->layout->port_count; p++)
        timed &= lvds_port_is_timed(link, p);
    if (timed || link->layout->interleave == 1 || row->count > 0)
        return NULL;
    return link->stitched ? STITCHED : "it needs the clocks, or DEs, of an even and an odd port";
}

static const char *without_colours(const lvds_detection *detection, const emu_check_row *row)
{
    (void)row;
    return detection->observed.partial ? "not every lane was probed" : NULL;
}

static const char *without_de(const lvds_detection *detection, const emu_check_row *row)
{
    (void)row;
    return lvds_link_has_de(&detection->link) ? NULL : "the lane with DE was not probed";
}

static const struct {
    const char *id;
    obstacle *why;
} obstacles[] = {{"layout", without_ports},
                 {"de-active", without_de},
                 {"lock", without_clock},
                 {"setup", without_clock},
                 {"hold", without_clock},
                 {"jitter", without_clock},
                 {"clock-modulation", without_clock},
                 {"skew-left-right", without_halves},
                 {"skew-even-odd", without_pairs},
                 {"reference", without_colours}};

void emu_mark_unprobed_rows(const emu_report *report, emu_check_table *table)
{
    for (emu_check_row *row = table->rows; row < table->rows + table->count; row++) {
        const char *reason = NULL;
        for (size_t i = 0; i < LVDS_COUNT(obstacles); i++)
            if (strcmp(row->id, obstacles[i].id) == 0)
                reason = obstacles[i].why(&report->detection, row);
        if (!reason)
            continue;
        *row =
            emu_limit_check_of(row->id, row->unit, (emu_limit){true, row->min, NAN, row->max}).row;
        row->status = LVDS_UNMEASURABLE;
        emu_row_note(row, "%s", reason);
    }
}
