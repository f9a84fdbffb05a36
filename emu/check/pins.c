/* The panel's pins, in what a report says of its pairs. */
#include <stdio.h>

#include "emu/check/check.h"

void emu_name_pins(const emu_panel *panel, emu_report *report)
{
    if (report->detection.link.layout != panel->layout)
        return;
    char lead[sizeof panel->name + 16];
    snprintf(lead, sizeof lead, ". On the %s, ", *panel->name ? panel->name : "panel");
    for (size_t i = 0; i < report->findings.count; i++) {
        lvds_finding *finding = &report->findings.items[i];
        emu_describe_pins(panel->pins, finding->wires, lead, finding->message,
                          sizeof finding->message);
    }
    for (size_t i = 0; i < report->checks.count; i++) {
        emu_check_row *row = &report->checks.rows[i];
        if (row->status == LVDS_FAIL && row->place.port >= 0)
            emu_describe_pins(panel->pins, lvds_wire(row->place.port, row->place.lane),
                              *row->note ? "; " : "", row->note, sizeof row->note);
    }
}
