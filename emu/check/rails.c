#include "emu/check/rails.h"

#include <math.h>
#include <stdlib.h>

#include "emu/volts/comparator.h"
#include "emu/volts/dwell.h"
#include "lvds/util.h"

#define NO_LIMIT EMU_LIMIT_COUNT
#define LOGIC_THRESHOLD_V 1.4
#define LEAST_LOGIC_SWING_V 0.8
#define ZERO_V 0.05 /* an oscilloscope's offset may be this much */

typedef enum rail_kind {
    SUPPLY, /* its voltage, then its ripple */
    SWITCH, /* its high level, then its low one */
    CONTROL /* its voltage */
} rail_kind;

enum { VDD, LAMP, VBL, VDIM, VCONT, RAIL_COUNT };

static const struct rail_type {
    rail_kind kind;
    emu_limit_id limits[2], absolute;
} rail_types[RAIL_COUNT] = {
    [VDD] = {SUPPLY, {EMU_VDD, EMU_VDD_RIPPLE}, EMU_VDD_ABSOLUTE},
    [LAMP] = {SWITCH, {EMU_BLON_HIGH, EMU_BLON_LOW}, EMU_BLON_ABSOLUTE},
    [VBL] = {SUPPLY, {EMU_VBL, NO_LIMIT}, EMU_VBL_ABSOLUTE},
    [VDIM] = {CONTROL, {EMU_VDIM, NO_LIMIT}, EMU_VDIM_ABSOLUTE},
    [VCONT] = {CONTROL, {EMU_VCONT, NO_LIMIT}, NO_LIMIT},
};

typedef struct rail {
    int channel; /* -1 if it was not named */
    emu_volt_range all;
    emu_supply_meter supply;
    emu_pulse_meter pulses;
    emu_dwell dwell, longest;
    emu_volt_range levels[2]; /* at which a switch or a control has rested, for each limit */
} rail;

struct emu_rails_check {
    const lvds_signal *signal;
    emu_limit limits[EMU_LIMIT_COUNT + 1];
    rail rails[RAIL_COUNT];
};

int emu_rails_check_open(emu_rails_check **opened, const emu_panel *panel,
                         const lvds_signal *signal, const emu_check_options *options,
                         lvds_error *error)
{
    *opened = NULL;
    if (!emu_check_names_rails(options))
        return 0;
    emu_rails_check *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->signal = signal;
    memcpy(self->limits, panel->limits, sizeof panel->limits);
    const char *const names[RAIL_COUNT] = {options->vdd, options->lamp, options->vbl, options->vdim,
                                           options->vcont};
    for (int r = 0; r < RAIL_COUNT; r++) {
        const char *name = names[r];
        int channel = self->rails[r].channel = name ? lvds_signal_find(signal, name, error) : -1;
        if (name && channel < 0) {
            free(self);
            return channel;
        }
        emu_supply_meter_start(&self->rails[r].supply,
                               panel->limits[rail_types[r].limits[0]].typical);
    }
    *opened = self;
    return 0;
}

static void add_pulse(emu_volt_range levels[2], emu_pulse pulse)
{
    if (!isnan(pulse.volts))
        emu_volt_range_add(&levels[!pulse.high], pulse.volts, pulse.tick);
}

/* A line that switches is divided where it does, even if its levels are both wrong. */
static double threshold_of(const lvds_volts *learnt)
{
    return learnt->high - learnt->low >= LEAST_LOGIC_SWING_V ? lvds_volts_threshold(learnt)
                                                             : LOGIC_THRESHOLD_V;
}

/* A control passes through low voltages as its source comes on, so only its longest rest is held
 * against the lower limit, and 0 V is taken for a source that is off. */
static void add_rest(rail *line, const emu_dwell *dwell)
{
    double volts = emu_dwell_volts(dwell);
    if (isnan(volts))
        return;
    emu_volt_range_add(&line->levels[0], volts, dwell->tick);
    if (fabs(volts) > ZERO_V && dwell->count > line->longest.count)
        line->longest = *dwell;
}

static void add_samples(rail *line, rail_kind kind, const lvds_volts *learnt,
                        const lvds_voltages *samples)
{
    double threshold = threshold_of(learnt);
    if (kind == SUPPLY)
        emu_supply_meter_add(&line->supply, samples);
    for (size_t i = 0; i < samples->count; i++) {
        double volts = samples->volts[i], tick = lvds_voltages_tick(samples, i);
        if (!isfinite(volts))
            continue;
        emu_volt_range_add(&line->all, volts, tick);
        if (kind == SWITCH)
            add_pulse(line->levels, emu_pulse_meter_add(&line->pulses, volts, tick, threshold,
                                                        LEAST_LOGIC_SWING_V / 4));
        if (kind == CONTROL) {
            emu_dwell ended = emu_dwell_add(&line->dwell, volts, tick);
            add_rest(line, &ended);
        }
    }
}

int emu_rails_check_read(emu_rails_check *self, capture *source, const lvds_block *block,
                         lvds_error *error)
{
    for (int r = 0; r < RAIL_COUNT; r++) {
        rail *line = &self->rails[r];
        if (line->channel < 0 || !emu_channel_is_analog(&self->signal->channels[line->channel]))
            continue;
        lvds_voltages samples;
        int status = capture_voltages(source, (size_t)line->channel, &samples, error);
        if (status < 0)
            return status;
        if (block->after_gap)
            emu_supply_meter_gap(&line->supply);
        if (status > 0)
            add_samples(line, rail_types[r].kind, self->signal->channels[line->channel].volts,
                        &samples);
    }
    return 0;
}

emu_supply_result emu_rails_check_vdd(const emu_rails_check *self)
{
    return emu_supply_meter_result(&self->rails[VDD].supply);
}

typedef struct rail_row {
    emu_volt_range volts;
    double uncertainty;
    const char *if_unseen;
} rail_row;

static void add_row(const emu_rails_check *self, const rail *line, emu_limit_id id, rail_row values,
                    emu_check_table *table)
{
    if (!self->limits[id].stated)
        return;
    double scale = emu_limit_types[id].scale, uncertainty = values.uncertainty / scale;
    emu_limit_check check = emu_limit_check_for(id, self->limits[id]);
    if (check.limit.min == 0)
        check.limit.min = -ZERO_V / scale;
    lvds_place least = emu_place_at(values.volts.least_at),
               most = emu_place_at(values.volts.most_at);
    if (values.volts.count > 0)
        emu_limit_check_add(&check, values.volts.least / scale, uncertainty, &least);
    if (values.volts.count > 0 && values.volts.most > values.volts.least)
        emu_limit_check_add(&check, values.volts.most / scale, uncertainty, &most);
    emu_check_row *row = emu_limit_check_row(
        &check, self->signal->tick_s,
        line->all.count > 0 ? values.if_unseen : "it needs the channel in volts", table);
    row->count = LVDS_MIN(row->count, 1);
    row->violations = LVDS_MIN(row->violations, 1);
    if (row->status == LVDS_UNMEASURABLE && row->count > 0)
        emu_row_note(row, "the samples come in steps of %.0f mV; use a finer vertical scale",
                     emu_supply_meter_result(&line->supply).step * 1e3);
}

static void describe_supply(const rail *line, rail_row rows[2])
{
    static const char never_steady[] = "the supply is never on and steady";
    emu_supply_result result = emu_supply_meter_result(&line->supply);
    rows[0] = (rail_row){result.settled, result.step / 2, never_steady};
    rows[1] = (rail_row){.uncertainty = result.step, .if_unseen = never_steady};
    if (!isnan(result.ripple))
        emu_volt_range_add(&rows[1].volts, result.ripple, result.ripple_at);
}

static void describe_switch(const rail *line, rail_row rows[2])
{
    emu_volt_range levels[] = {line->levels[0], line->levels[1]};
    add_pulse(levels, emu_pulse_meter_current(&line->pulses));
    rows[0] = (rail_row){levels[0], 0, "the line is never high"};
    rows[1] = (rail_row){levels[1], 0, "the line is never low"};
}

static void describe_control(const rail *line, rail_row rows[2])
{
    rail ended = *line;
    add_rest(&ended, &line->dwell);
    rows[0] = (rail_row){ended.levels[0], 0, "the voltage never rests"};
    if (ended.longest.count > 0) {
        rows[0].volts.least = emu_dwell_volts(&ended.longest);
        rows[0].volts.least_at = ended.longest.tick;
    }
}

void emu_rails_check_rows(const emu_rails_check *self, emu_check_table *table)
{
    static void (*const describe[])(const rail *, rail_row[2]) = {
        [SUPPLY] = describe_supply, [SWITCH] = describe_switch, [CONTROL] = describe_control};
    for (int r = 0; r < RAIL_COUNT; r++) {
        const rail *line = &self->rails[r];
        const struct rail_type *type = &rail_types[r];
        rail_row rows[2] = {0};
        if (line->channel < 0)
            continue;
        describe[type->kind](line, rows);
        add_row(self, line, type->limits[0], rows[0], table);
        add_row(self, line, type->limits[1], rows[1], table);
        add_row(self, line, type->absolute, (rail_row){line->all, 0, ""}, table);
    }
}

void emu_rails_check_close(emu_rails_check **self)
{
    free(*self);
    *self = NULL;
}
