#include "emu/check/volts.h"

#include <math.h>

#include "lvds/util.h"

#define SETTLED_SHARE 0.8 /* of a pair's usual amplitude */

static void add_common_mode(emu_leg_volts *leg, const lvds_volts *learnt, const lvds_voltages *own,
                            const lvds_voltages *other)
{
    if (leg->partner != learnt->partner)
        *leg = (emu_leg_volts){.partner = learnt->partner};
    double settled = SETTLED_SHARE * (learnt->high - learnt->low);
    for (size_t i = 0; i < LVDS_MIN(own->count, other->count); i++) {
        double difference = own->volts[i] - other->volts[i];
        if (fabs(difference) > settled) {
            leg->common_sums[difference > 0] += (own->volts[i] + other->volts[i]) / 2;
            leg->counts[difference > 0]++;
        }
    }
}

int emu_volts_read(emu_leg_volts *legs, capture *source, lvds_error *error)
{
    const lvds_signal *signal = &source->info.signal;
    for (size_t c = 0; c < signal->channel_count; c++) {
        const lvds_volts *learnt = signal->channels[c].volts;
        lvds_voltages own, other;
        if (!learnt || learnt->partner < 0)
            continue;
        int status = capture_voltages(source, c, &own, error);
        if (status > 0 &&
            (status = capture_voltages(source, (size_t)learnt->partner, &other, error)) > 0)
            add_common_mode(&legs[c], learnt, &own, &other);
        if (status < 0)
            return status;
    }
    return 0;
}

typedef struct volts_check {
    const lvds_signal *signal;
    const emu_leg_volts *legs;
    emu_limit_check swing, common, offset, absolute;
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

static void add_leg(volts_check *self, int channel, const lvds_place *place)
{
    const lvds_channel *leg = &self->signal->channels[channel];
    add_range(&self->absolute, leg->volts->min, leg->volts->max, leg->name, place);
}

/* How much higher the common mode is in a one than in a zero. */
static void add_offset(volts_check *self, int channel, const lvds_place *place)
{
    const emu_leg_volts *leg = self->legs ? &self->legs[channel] : NULL;
    if (!leg || leg->counts[0] == 0 || leg->counts[1] == 0)
        return;
    double mv = 1e3 * (leg->common_sums[1] / leg->counts[1] - leg->common_sums[0] / leg->counts[0]);
    add_range(&self->offset, mv, NAN, self->signal->channels[channel].name, place);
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
        add_offset(self, channel, &place);
        add_leg(self, channel, &place);
        add_leg(self, volts->partner, &place);
    } else if (lvds_volts_are_differential(volts)) {
        add_range(&self->swing, -volts->low * 1e3, volts->high * 1e3, name, &place);
    } else if (step > 0) {
        self->saw_lone_leg = true;
        add_range(&self->swing, step * 1e3, step * 1e3, name, &place);
        add_range(&self->common, middle, middle, name, &place);
        add_leg(self, channel, &place);
    }
}

static void add_row(const volts_check *self, const emu_limit_check *check, emu_check_table *table)
{
    const char *if_unseen = self->saw_volts ? "it needs both legs of a pair, each against ground"
                                            : "it needs an oscilloscope's capture of the pairs";
    emu_check_row *row = emu_limit_check_row(check, 0, if_unseen, table);
    if (row->status == LVDS_PASS && self->saw_lone_leg &&
        (check == &self->swing || check == &self->common))
        emu_row_note(row, "from one leg, taking the other for its mirror image");
}

void emu_volts_rows(const emu_panel *panel, const emu_leg_volts *legs, const lvds_signal *signal,
                    const lvds_link *link, emu_check_table *table)
{
    volts_check self = {
        .signal = signal,
        .legs = legs,
        .swing = emu_limit_check_for(EMU_VID, panel->limits[EMU_VID]),
        .common = emu_limit_check_for(EMU_VCM, panel->limits[EMU_VCM]),
        .offset = emu_limit_check_for(EMU_VCM_OFFSET, panel->limits[EMU_VCM_OFFSET]),
        .absolute = emu_limit_check_for(EMU_PIN_ABSOLUTE, panel->limits[EMU_PIN_ABSOLUTE]),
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
    if (panel->limits[EMU_VCM_OFFSET].stated)
        add_row(&self, &self.offset, table);
    if (panel->limits[EMU_PIN_ABSOLUTE].stated)
        add_row(&self, &self.absolute, table);
}
