#include "emu/check/power.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define MAX_LISTED 64

typedef struct watched {
    bool watched;
    bool level; /* as the last stretch ended */
} watched;

/* Times are ticks, and NaN until the thing has been seen. */
struct emu_power_check {
    const lvds_signal *signal;
    int vdd, lamp; /* channels; `lamp` may be -1 */
    double ms_per_tick, uncertainty_ms;
    emu_limit_check rise, signals, lamp_delay, off_time;

    bool started; /* the next two are known */
    bool vdd_on, lamp_on;
    double start; /* of the capture, or of what follows its last gap */
    double vdd_fell;
    double signals_began; /* since VDD last changed */
    bool began_unseen;    /* they may have run before `start` */
    double early_lamp;    /* the lamp came on then, and the signals have not come yet */
    size_t rise_count;
    double rises[LVDS_LOSSES_KEPT];
    watched channels[];
};

/* How many of the track's edges lie at or before `tick`. */
static size_t edges_up_to(const lvds_track *track, int64_t tick)
{
    size_t low = 0, high = track->edge_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (track->times[middle] <= tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool level_at(const lvds_block *block, int channel, int64_t tick)
{
    const lvds_track *track = &block->tracks[channel];
    if (!track->bits)
        return track->level ^ (edges_up_to(track, tick) & 1);
    return track->bits[(tick - block->start) / 8] >> (tick - block->start) % 8 & 1;
}

/* The first tick from `from` on at which the channel is not at `level`; else the block's end. */
static int64_t first_unlike(const lvds_block *block, int channel, int64_t from, bool level)
{
    const lvds_track *track = &block->tracks[channel];
    if (!track->bits) {
        size_t next = edges_up_to(track, from);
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
static int64_t driven_until(const emu_power_check *self, const lvds_block *block, int channel,
                            int64_t first, int64_t to)
{
    int64_t last_edge = first;
    bool level = level_at(block, channel, first);
    for (int64_t next; (next = first_unlike(block, channel, last_edge, level)) < to; level = !level)
        last_edge = next;
    return level && !self->signal->channels[channel].volts ? to : last_edge;
}

static lvds_place place_at(double tick)
{
    lvds_place place = emu_nowhere;
    place.time = tick;
    return place;
}

static void add_time(const emu_power_check *self, emu_limit_check *check, double ticks, double at)
{
    lvds_place place = place_at(at);
    emu_limit_check_add(check, ticks * self->ms_per_tick, self->uncertainty_ms, &place);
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
        if (driven < to && !self->vdd_on) {
            int64_t until = driven_until(self, block, channel, driven, to);
            last = LVDS_MAX(last, until);
        }
        culprit = driven < first ? channel : culprit;
        first = LVDS_MIN(first, driven);
        self->channels[channel].level = level_at(block, channel, to - 1);
    }
    if (culprit >= 0 && isnan(self->signals_began))
        signals_came(self, (double)first);
    if (self->vdd_on)
        return;
    /* Signals that move in the very sample in which VDD does are in order. */
    double driven_for = culprit < 0 ? 0 : (double)last - self->signals_began;
    lvds_place place = place_at(self->signals_began);
    if (self->signals.row.violations == 0 && driven_for > 0)
        emu_row_note(&self->signals.row, "%s is driven while VDD is off",
                     self->signal->channels[culprit].name);
    emu_limit_check_add(&self->signals, driven_for * self->ms_per_tick, 0, &place);
}

static void restart(emu_power_check *self, const lvds_block *block)
{
    self->started = true;
    self->start = (double)block->start;
    self->vdd_fell = self->signals_began = NAN;
    self->vdd_on = level_at(block, self->vdd, block->start);
    self->lamp_on = self->lamp >= 0 && level_at(block, self->lamp, block->start);
    for (int channel = 0; channel < (int)self->signal->channel_count; channel++)
        self->channels[channel].level = level_at(block, channel, block->start);
}

void emu_power_check_block(emu_power_check *self, const lvds_block *block)
{
    if (block->start >= block->end)
        return;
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
            bool was_on = self->lamp_on;
            self->lamp_on = level_at(block, self->lamp, from);
            lamp_until = first_unlike(block, self->lamp, from, self->lamp_on);
            if (self->lamp_on && !was_on)
                lamp_came_on(self, (double)from);
        }
        to = LVDS_MIN(vdd_until, lamp_until);
        watch_signals(self, block, from, to);
    }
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

void emu_power_check_rows(const emu_power_check *self, emu_check_table *table)
{
    const lvds_volts *volts = self->signal->channels[self->vdd].volts;
    emu_limit_check rise = self->rise, lamp_delay = self->lamp_delay;
    if (volts)
        add_time(self, &rise, volts->rise_ticks,
                 self->rise_count == 1 ? self->rises[0] : emu_nowhere.time);
    /* A lamp that no signals followed did not come after them either. */
    if (!isnan(self->early_lamp))
        add_time(self, &lamp_delay, 0, self->early_lamp);
    add_row(self, &rise, volts ? "the capture holds no whole rise of VDD" : "it needs VDD in volts",
            table);
    add_row(self, &self->signals, "VDD is never off", table);
    add_row(self, &lamp_delay,
            self->lamp < 0 ? "name the lamp's channel with --lamp"
                           : "the capture does not hold both the signals' start and the lamp's",
            table);
    add_row(self, &self->off_time, "VDD does not go off and on again", table);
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
    self->channels[self->vdd].watched = false;
    if (self->lamp >= 0)
        self->channels[self->lamp].watched = false;
    bool any = false;
    for (size_t channel = 0; channel < self->signal->channel_count; channel++)
        any |= self->channels[channel].watched;
    if (status == 0 && !any)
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
    self->early_lamp = NAN;
    self->rise = emu_limit_check_for(EMU_POWER_RISE, panel->limits[EMU_POWER_RISE]);
    self->signals = emu_limit_check_for(EMU_POWER_SIGNALS, panel->limits[EMU_POWER_SIGNALS]);
    self->lamp_delay = emu_limit_check_for(EMU_POWER_LAMP, panel->limits[EMU_POWER_LAMP]);
    self->off_time = emu_limit_check_for(EMU_POWER_OFF, panel->limits[EMU_POWER_OFF]);
    int status = find_channels(self, options, error);
    if (status < 0)
        emu_power_check_close(&self);
    *opened = self;
    return status;
}

void emu_power_check_close(emu_power_check **self)
{
    free(*self);
    *self = NULL;
}
