#include "emu/check/power.h"

#include <math.h>
#include <stdlib.h>

#include "emu/volts/comparator.h"
#include "lvds/block.h"
#include "lvds/util.h"

#define MAX_LISTED 64
#define LAMP_ON_V 1.6
#define LAMP_OFF_V 1.2
#define FEWEST_TOGGLES 16
#define LONGEST_PAUSE 8 /* of a signal that is still running, in mean times between its edges */

typedef struct watched {
    bool watched;
    bool level; /* as the last stretch ended */
    /* Since VDD last came on; kept up only while it is off, or if there is a lamp. */
    bool driven;
    int64_t edges, first_driven, last_driven;
} watched;

/* VDD or the lamp, where its samples are to be had. */
typedef struct analog_switch {
    emu_comparator comparator;
    lvds_track track;
    bool has_track; /* for the coming block */
} analog_switch;

/* Times are ticks, and NaN until the thing has been seen. */
struct emu_power_check {
    const lvds_signal *signal;
    int vdd, lamp; /* channels; `lamp` may be -1 */
    double ms_per_tick, uncertainty_ms;
    emu_limit_check rise, signals, lamp_delay, lamp_lead, off_time;
    bool lamp_lead_stated, any_watched;
    analog_switch switches[2];
    lvds_track *tracks; /* the block's, with those of the switches in their places */

    bool started; /* the next two are known */
    bool vdd_on, lamp_on;
    double start; /* of the capture, or of what follows its last gap */
    double vdd_fell;
    double signals_began; /* since VDD last changed */
    bool began_unseen;    /* they may have run before `start` */
    double early_lamp;    /* the lamp came on then, and the signals have not come yet */
    double lamp_rose, lamp_fell;
    double end; /* of the last block */
    size_t rise_count;
    double rises[LVDS_LOSSES_KEPT];
    watched channels[];
};

static bool level_at(const lvds_block *block, int channel, int64_t tick)
{
    const lvds_track *track = &block->tracks[channel];
    if (!track->bits)
        return track->level ^ (lvds_track_edges_before(track, tick + 1) & 1);
    return track->bits[(tick - block->start) / 8] >> (tick - block->start) % 8 & 1;
}

/* The first tick from `from` on at which the channel is not at `level`; else the block's end. */
static int64_t first_unlike(const lvds_block *block, int channel, int64_t from, bool level)
{
    const lvds_track *track = &block->tracks[channel];
    if (!track->bits) {
        size_t next = lvds_track_edges_before(track, from + 1);
        if (level_at(block, channel, from) != level)
            return from;
        return next < track->edge_count ? track->times[next] : block->end;
    }
    for (int64_t at = from - block->start; at < block->end - block->start; at += 56) {
        uint64_t bits = lvds_load64(track->bits + at / 8);
        uint64_t unlike = (level ? ~bits : bits) >> at % 8 & ((UINT64_C(1) << 56) - 1);
        if (unlike)
            return LVDS_MIN(block->start + at + __builtin_ctzll(unlike), block->end);
    }
    return block->end;
}

/* The first tick from `from` on at which a signal is driven. A logic channel is while it is high.
 * One in volts has no known zero, so only its edges count. */
static int64_t first_driven(const emu_power_check *self, const lvds_block *block, int channel,
                            int64_t from)
{
    bool resting = self->signal->channels[channel].volts && self->channels[channel].level;
    return first_unlike(block, channel, from, resting);
}

/* The end of the last stretch before `to` in which the signal is driven, given the first. */
static int64_t driven_until(emu_power_check *self, const lvds_block *block, int channel,
                            int64_t first, int64_t to)
{
    watched *wire = &self->channels[channel];
    if (!wire->driven) {
        wire->driven = true;
        wire->first_driven = first;
        wire->edges = 0;
    }
    int64_t last_edge = first;
    bool level = level_at(block, channel, first);
    for (int64_t next; (next = first_unlike(block, channel, last_edge, level)) < to;
         level = !level) {
        last_edge = next;
        wire->edges++;
    }
    wire->last_driven = level && !self->signal->channels[channel].volts ? to : last_edge;
    return wire->last_driven;
}

static void add_time(const emu_power_check *self, emu_limit_check *check, double ticks, double at)
{
    lvds_place place = emu_place_at(at);
    emu_limit_check_add(check, ticks * self->ms_per_tick, self->uncertainty_ms, &place);
}

/* How long the signals outlasted a lamp that came on while they ran. One that is still on at `now`
 * counts only if they have stopped. Signals that stop within their usual pause of the lamp stopped
 * with it. */
static void judge_lamp_lead(const emu_power_check *self, emu_limit_check *check, double now)
{
    double last = NAN, pause = 0;
    for (size_t channel = 0; channel < self->signal->channel_count; channel++) {
        const watched *wire = &self->channels[channel];
        if (!wire->driven || (double)wire->last_driven <= last)
            continue;
        last = (double)wire->last_driven;
        pause = wire->edges < FEWEST_TOGGLES
                    ? 0
                    : LONGEST_PAUSE * (last - (double)wire->first_driven) / (double)wire->edges;
    }
    double lead = last - (self->lamp_on ? now : self->lamp_fell);
    if (lead < 0 && -lead <= pause + self->uncertainty_ms / self->ms_per_tick)
        lead = 0;
    lvds_place place = emu_place_at(last);
    if (!(last < self->lamp_rose) && (lead < 0 || !self->lamp_on))
        emu_limit_check_add(check, lead * self->ms_per_tick, 0, &place);
}

static void forget_signals(emu_power_check *self)
{
    self->lamp_fell = NAN;
    for (size_t channel = 0; channel < self->signal->channel_count; channel++)
        self->channels[channel].driven = false;
}

static void lamp_came_on(emu_power_check *self, double now)
{
    double delay = now - self->signals_began;
    if (isnan(delay) || !self->vdd_on)
        self->early_lamp = fmin(self->early_lamp, now);
    else if (!self->began_unseen || !(delay * self->ms_per_tick < self->lamp_delay.limit.min))
        add_time(self, &self->lamp_delay, delay, now);
}

static void signals_came(emu_power_check *self, double now)
{
    self->signals_began = now;
    self->began_unseen =
        (now - self->start) * self->ms_per_tick <= fmax(self->uncertainty_ms, 1e-3);
    if (self->vdd_on && self->lamp_on && !self->began_unseen)
        self->early_lamp = fmin(self->early_lamp, now);
    if (self->vdd_on && !isnan(self->early_lamp)) {
        add_time(self, &self->lamp_delay, self->early_lamp - now, self->early_lamp);
        self->early_lamp = NAN;
    }
}

static void vdd_changed(emu_power_check *self, double now)
{
    self->signals_began = NAN;
    if (!self->vdd_on) {
        self->vdd_fell = now;
        return;
    }
    add_time(self, &self->off_time, now - self->vdd_fell, now);
    judge_lamp_lead(self, &self->lamp_lead, now);
    forget_signals(self);
    if (self->rise_count < LVDS_COUNT(self->rises))
        self->rises[self->rise_count++] = now;
}

/* Follows the signals over [from, to), in which VDD and the lamp hold still. */
static void watch_signals(emu_power_check *self, const lvds_block *block, int64_t from, int64_t to)
{
    int64_t first = to, last = from;
    int culprit = -1;
    for (int channel = 0; channel < (int)self->signal->channel_count; channel++) {
        if (!self->channels[channel].watched)
            continue;
        int64_t driven = first_driven(self, block, channel, from);
        if (driven < to && (!self->vdd_on || self->lamp >= 0)) {
            int64_t until = driven_until(self, block, channel, driven, to);
            last = LVDS_MAX(last, until);
        }
        culprit = driven < first ? channel : culprit;
        first = LVDS_MIN(first, driven);
        self->channels[channel].level = level_at(block, channel, to - 1);
    }
    if (culprit >= 0 && isnan(self->signals_began))
        signals_came(self, (double)first);
    if (self->vdd_on || !self->any_watched)
        return;
    /* Signals that move in the very sample in which VDD does are in order. */
    double driven_for = culprit < 0 ? 0 : (double)last - self->signals_began;
    lvds_place place = emu_place_at(self->signals_began);
    if (self->signals.row.violations == 0 && driven_for > 0)
        emu_row_note(&self->signals.row, "%s is driven while VDD is off",
                     self->signal->channels[culprit].name);
    emu_limit_check_add(&self->signals, driven_for * self->ms_per_tick, 0, &place);
}

static void restart(emu_power_check *self, const lvds_block *block)
{
    self->started = true;
    self->start = (double)block->start;
    self->vdd_fell = self->signals_began = self->lamp_rose = NAN;
    forget_signals(self);
    self->vdd_on = level_at(block, self->vdd, block->start);
    self->lamp_on = self->lamp >= 0 && level_at(block, self->lamp, block->start);
    for (int channel = 0; channel < (int)self->signal->channel_count; channel++)
        self->channels[channel].level = level_at(block, channel, block->start);
}

int emu_power_check_read(emu_power_check *self, capture *source, lvds_error *error)
{
    const int channels[] = {self->vdd, self->lamp};
    for (size_t i = 0; i < LVDS_COUNT(channels); i++) {
        analog_switch *line = &self->switches[i];
        lvds_voltages samples;
        bool analog =
            channels[i] >= 0 && emu_channel_is_analog(&self->signal->channels[channels[i]]);
        int status = analog ? capture_voltages(source, (size_t)channels[i], &samples, error) : 0;
        line->has_track = status > 0;
        if (status > 0)
            status = emu_comparator_track(&line->comparator, &samples, &line->track, error);
        if (status < 0)
            return status;
    }
    return 0;
}

static void lamp_changed(emu_power_check *self, double now)
{
    if (self->lamp_on) {
        self->lamp_on = false;
        self->lamp_fell = now;
        return;
    }
    judge_lamp_lead(self, &self->lamp_lead, now);
    self->lamp_on = true;
    self->lamp_rose = now;
    lamp_came_on(self, now);
}

static void follow_block(emu_power_check *self, const lvds_block *block)
{
    if (!self->started || block->after_gap)
        restart(self, block);
    int64_t vdd_until = block->start, lamp_until = self->lamp < 0 ? block->end : block->start;
    for (int64_t from = block->start, to; from < block->end; from = to) {
        if (from == vdd_until) {
            bool was_on = self->vdd_on;
            self->vdd_on = level_at(block, self->vdd, from);
            vdd_until = first_unlike(block, self->vdd, from, self->vdd_on);
            if (self->vdd_on != was_on)
                vdd_changed(self, (double)from);
        }
        if (from == lamp_until) {
            if (level_at(block, self->lamp, from) != self->lamp_on)
                lamp_changed(self, (double)from);
            lamp_until = first_unlike(block, self->lamp, from, self->lamp_on);
        }
        to = LVDS_MIN(vdd_until, lamp_until);
        watch_signals(self, block, from, to);
    }
}

void emu_power_check_block(emu_power_check *self, const lvds_block *block)
{
    if (block->start >= block->end)
        return;
    lvds_block own = *block;
    own.tracks =
        memcpy(self->tracks, block->tracks, self->signal->channel_count * sizeof *self->tracks);
    for (size_t i = 0; i < LVDS_COUNT(self->switches); i++) {
        if (self->switches[i].has_track)
            self->tracks[i ? self->lamp : self->vdd] = self->switches[i].track;
        self->switches[i].has_track = false;
    }
    follow_block(self, &own);
    self->end = (double)block->end;
}

bool emu_power_check_came_on(const emu_power_check *self, double from, double to)
{
    for (size_t i = 0; i < self->rise_count; i++)
        if (self->rises[i] >= from && self->rises[i] <= to)
            return true;
    return false;
}

static void add_row(const emu_power_check *self, const emu_limit_check *check,
                    const char *if_unseen, emu_check_table *table)
{
    emu_check_row *row = emu_limit_check_row(check, self->signal->tick_s, if_unseen, table);
    if (row->status == LVDS_UNMEASURABLE && check->undecided)
        row->rate_needed_hz = emu_limit_check_rate_needed(check, 1e3, INFINITY);
}

void emu_power_check_rows(const emu_power_check *self, const emu_supply_result *vdd,
                          emu_check_table *table)
{
    const lvds_volts *volts = self->signal->channels[self->vdd].volts;
    emu_limit_check rise = self->rise, lamp_delay = self->lamp_delay;
    emu_limit_check lamp_lead = self->lamp_lead, off_time = self->off_time;
    judge_lamp_lead(self, &lamp_lead, self->end);
    /* A supply that decays slowly is off only from where it has fallen to a tenth. */
    if (!isnan(vdd->off_ticks))
        add_time(self, &off_time, vdd->off_ticks, vdd->on_again);
    if (volts && self->rise_count > 0)
        add_time(self, &rise, volts->rise_ticks,
                 self->rise_count == 1 ? self->rises[0] : emu_nowhere.time);
    /* A lamp that no signals followed did not come after them either. */
    if (!isnan(self->early_lamp))
        add_time(self, &lamp_delay, 0, self->early_lamp);
    add_row(self, &rise, volts ? "the capture holds no whole rise of VDD" : "it needs VDD in volts",
            table);
    add_row(self, &self->signals,
            self->any_watched ? "VDD is never off" : "the capture holds no signal", table);
    add_row(self, &lamp_delay,
            self->lamp < 0 ? "name the lamp's channel with --lamp"
                           : "the capture does not hold both the signals' start and the lamp's",
            table);
    if (self->lamp_lead_stated)
        add_row(self, &lamp_lead,
                self->lamp < 0 ? "name the lamp's channel with --lamp"
                               : "the capture does not hold the lamp going off after signals",
                table);
    add_row(self, &off_time, "VDD does not go off and on again", table);
}

/* Sets the flag of every channel in the list "A[,B...]". */
static int mark(emu_power_check *self, const char *list, bool flag, lvds_error *error)
{
    int channels[MAX_LISTED];
    int count = lvds_signal_find_list(self->signal, list, channels, MAX_LISTED, error);
    if (count > MAX_LISTED)
        return lvds_fail(error, LVDS_ERR_USAGE, "--signals takes at most %d channels", MAX_LISTED);
    for (int i = 0; i < count; i++)
        self->channels[channels[i]].watched = flag;
    return LVDS_MIN(count, 0);
}

static int find_channels(emu_power_check *self, const emu_check_options *options, lvds_error *error)
{
    if ((self->vdd = lvds_signal_find(self->signal, options->vdd, error)) < 0)
        return self->vdd;
    if (options->lamp && (self->lamp = lvds_signal_find(self->signal, options->lamp, error)) < 0)
        return self->lamp;
    for (size_t channel = 0; channel < self->signal->channel_count; channel++)
        self->channels[channel].watched = !options->signals;
    int status = options->signals ? mark(self, options->signals, true, error)
                                  : mark(self, options->i2c, false, error);
    const char *const rails[] = {options->vdd, options->lamp, options->vbl, options->vdim,
                                 options->vcont};
    for (size_t i = 0; i < LVDS_COUNT(rails); i++) {
        int channel = rails[i] ? lvds_signal_find(self->signal, rails[i], NULL) : -1;
        if (channel >= 0)
            self->channels[channel].watched = false;
    }
    for (size_t channel = 0; channel < self->signal->channel_count; channel++)
        self->any_watched |= self->channels[channel].watched;
    if (status == 0 && !self->any_watched &&
        !emu_channel_is_analog(&self->signal->channels[self->vdd]))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the power sequence needs at least one signal beside VDD and the lamp");
    return status;
}

int emu_power_check_open(emu_power_check **opened, const emu_panel *panel,
                         const lvds_signal *signal, const emu_check_options *options,
                         lvds_error *error)
{
    if (signal->tick_s <= 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the power sequence needs a time base; give the sample rate with --rate");
    emu_power_check *self = calloc(1, sizeof *self + signal->channel_count * sizeof(watched));
    if (!self)
        return lvds_fail_memory(error);
    self->signal = signal;
    self->lamp = -1;
    self->ms_per_tick = signal->tick_s * 1e3;
    self->uncertainty_ms = fmax(signal->tick_s, signal->resolution_s) * 1e3;
    self->early_lamp = self->lamp_fell = NAN;
    emu_supply_thresholds supply = emu_supply_thresholds_for(panel->limits[EMU_VDD].typical);
    self->switches[0].comparator =
        (emu_comparator){.on_above = supply.on_above, .off_below = supply.off_below};
    self->switches[1].comparator = (emu_comparator){.on_above = LAMP_ON_V, .off_below = LAMP_OFF_V};
    self->lamp_lead = emu_limit_check_for(EMU_POWER_LAMP_OFF, panel->limits[EMU_POWER_LAMP_OFF]);
    self->lamp_lead_stated = panel->limits[EMU_POWER_LAMP_OFF].stated;
    self->rise = emu_limit_check_for(EMU_POWER_RISE, panel->limits[EMU_POWER_RISE]);
    self->signals = emu_limit_check_for(EMU_POWER_SIGNALS, panel->limits[EMU_POWER_SIGNALS]);
    self->lamp_delay = emu_limit_check_for(EMU_POWER_LAMP, panel->limits[EMU_POWER_LAMP]);
    self->off_time = emu_limit_check_for(EMU_POWER_OFF, panel->limits[EMU_POWER_OFF]);
    self->tracks = calloc(signal->channel_count + 1, sizeof *self->tracks);
    int status = self->tracks ? find_channels(self, options, error) : lvds_fail_memory(error);
    if (status < 0)
        emu_power_check_close(&self);
    *opened = self;
    return status;
}

void emu_power_check_close(emu_power_check **self)
{
    if (!*self)
        return;
    for (size_t i = 0; i < LVDS_COUNT((*self)->switches); i++)
        emu_comparator_release(&(*self)->switches[i].comparator);
    free((*self)->tracks);
    free(*self);
    *self = NULL;
}
