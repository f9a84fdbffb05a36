#include "emu/check/volts.h"

#include "lvds/voltages.h"

typedef struct volts_check {
    const lvds_signal *signal;
    emu_limit_check swing, common;
    bool saw_volts, saw_lone_leg;
} volts_check;

static void add_range(emu_limit_check *check, double low, double high, const char *channel,
                      const lvds_place *place)
{
    bool was_good = check->row.violations == 0;
    emu_limit_check_add(check, low, 0, place);
    emu_limit_check_add(check, high, 0, place);
    if (was_good && check->row.violations > 0)
        emu_row_note(&check->row, "on %s", channel);
}

static void add_channel(volts_check *self, int channel, int port, int lane)
{
    const lvds_volts *volts = channel < 0 ? NULL : self->signal->channels[channel].volts;
    if (!volts)
        return;
    const char *name = self->signal->channels[channel].name;
    lvds_place place = emu_nowhere;
    place.port = port;
    place.lane = lane;
    double step = volts->high - volts->low, middle = (volts->high + volts->low) / 2;
    self->saw_volts = true;
    if (volts->partner >= 0) {
        add_range(&self->swing, volts->swing_min * 1e3, volts->swing_max * 1e3, name, &place);
        add_range(&self->common, volts->common_min, volts->common_max, name, &place);
    } else if (lvds_volts_are_differential(volts)) {
        add_range(&self->swing, -volts->low * 1e3, volts->high * 1e3, name, &place);
    } else if (step > 0) {
        self->saw_lone_leg = true;
        add_range(&self->swing, step * 1e3, step * 1e3, name, &place);
        add_range(&self->common, middle, middle, name, &place);
    }
}

static void add_row(const volts_check *self, const emu_limit_check *check, emu_check_table *table)
{
    const char *if_unseen = self->saw_volts ? "it needs both legs of a pair, each against ground"
                                            : "it needs an oscilloscope's capture of the pairs";
    emu_check_row *row = emu_limit_check_row(check, 0, if_unseen, table);
    if (row->status == LVDS_PASS && self->saw_lone_leg)
        emu_row_note(row, "from one leg, taking the other for its mirror image");
}

void emu_volts_rows(const emu_panel *panel, const lvds_signal *signal, const lvds_link *link,
                    emu_check_table *table)
{
    volts_check self = {
        .signal = signal,
        .swing = emu_limit_check_for(EMU_VID, panel->limits[EMU_VID]),
        .common = emu_limit_check_for(EMU_VCM, panel->limits[EMU_VCM]),
    };
    for (int p = 0; link && p < link->layout->port_count; p++) {
        add_channel(&self, link->ports[p].clock, p, -1);
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            add_channel(&self, link->ports[p].lanes[lane].channel, p, lane);
    }
    for (int channel = 0; !link && channel < (int)signal->channel_count; channel++)
        if (signal->channels[channel].volts && signal->channels[channel].volts->partner > channel)
            add_channel(&self, channel, -1, -1);
    if (panel->limits[EMU_VID].stated)
        add_row(&self, &self.swing, table);
    if (panel->limits[EMU_VCM].stated)
        add_row(&self, &self.common, table);
}
