#include "emu/check/modulation.h"

#include <math.h>

#include "lvds/util.h"

#define WINDOW_CLOCKS 100
#define LEAST_SWING_PS 300.0
#define NEGLIGIBLE_PS 3.0
/* A swing has reached its peak once, over the next few clocks, it moves at less than this share of
 * its rate. Otherwise a quick step would be averaged with the steady clocks around it. */
#define FLAT_SHARE 0.04
#define PEAK_REACH 4

typedef struct swing {
    int from, to;
} swing;

void emu_modulation_start(emu_modulation_check *self, const lvds_precision *precision)
{
    self->ps_per_tick = precision->tick_s * 1e12;
    self->sample_ps = precision->sample * self->ps_per_tick;
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        self->ports[port].count = self->ports[port].judged = 0;
}

/* Moves one end of a swing outwards by up to `room` clocks, for as long as the period keeps
 * changing by `slope` a clock, which has the sign of that change. */
static int find_peak(const emu_period_buffer *periods, int at, int way, double slope, int room)
{
    for (int ahead = 1; ahead <= LVDS_MIN(PEAK_REACH, room); ahead++) {
        int next = at + way * ahead;
        if (next < 0 || next >= periods->count)
            break;
        double change = (double)(periods->ticks[next] - periods->ticks[at]);
        if (change / slope >= ahead) {
            at = next;
            room -= ahead;
            ahead = 0;
        }
    }
    return at;
}

/* The swing that, at period `to`, has just grown past `ticks`; one of no length if none has. */
static swing swing_at(const emu_period_buffer *periods, int to, double ticks)
{
    for (int from = to - 1; from >= LVDS_MAX(to - WINDOW_CLOCKS, 0); from--) {
        double change = (double)(periods->ticks[to] - periods->ticks[from]);
        if (fabs(change) <= ticks)
            continue;
        double slope = FLAT_SHARE * change / (to - from);
        to = find_peak(periods, to, 1, slope, WINDOW_CLOCKS - (to - from));
        return (swing){find_peak(periods, from, -1, -slope, WINDOW_CLOCKS - (to - from)), to};
    }
    return (swing){to, to};
}

static double size_of(const emu_period_buffer *periods, swing found)
{
    return fabs((double)(periods->ticks[found.to] - periods->ticks[found.from]));
}

/* These are in ticks a clock, for a swing whose size may be off by `error`. */
typedef double rate_bound(const emu_period_buffer *periods, swing found, double error);

/* The swing may go on for a clock at each end, and for as long as the error would hide the rounded
 * peaks of a sine. One that the capture cuts may go on to the end of the window. */
static double least_rate(const emu_period_buffer *periods, swing found, double error)
{
    double size = size_of(periods, found);
    if (found.from < PEAK_REACH || found.to + PEAK_REACH >= periods->count)
        return (size - error) / (WINDOW_CLOCKS + 2);
    double hidden = 4 / M_PI * sqrt(error / size);
    return (size - error) / ((found.to - found.from) * (1 + hidden) + 2);
}

/* The clocks at each end that are level within the error may be no part of the swing, and the next
 * may hold only a fraction of it. */
static double greatest_rate(const emu_period_buffer *periods, swing found, double error)
{
    swing core = found;
    while (core.to - core.from > 1 && size_of(periods, (swing){found.from, core.from + 1}) <= error)
        core.from++;
    while (core.to - core.from > 1 && size_of(periods, (swing){core.to - 1, found.to}) <= error)
        core.to--;
    int length = core.to - core.from;
    double whole = (size_of(periods, found) + error) / length;
    if (length <= 2)
        return whole;
    return fmax(whole,
                (size_of(periods, (swing){core.from + 1, core.to - 1}) + error) / (length - 2));
}

typedef struct rated_swing {
    swing swing;
    double bound; /* 0 if there is no swing */
} rated_swing;

/* Of the swings larger than `ticks`, the one with the highest bound. */
static rated_swing fastest_swing(const emu_period_buffer *periods, int until, double ticks,
                                 rate_bound *bound_of, double error)
{
    rated_swing fastest = {{0, 0}, 0};
    for (int to = periods->judged; to < until; to++) {
        swing found = swing_at(periods, to, ticks);
        double bound = found.to > found.from ? bound_of(periods, found, error) : 0;
        if (bound > fastest.bound)
            fastest = (rated_swing){found, bound};
    }
    return fastest;
}

static double range_of(const emu_period_buffer *periods)
{
    int64_t least = INT64_MAX, most = 0;
    for (int i = 0; i < periods->count; i++) {
        least = LVDS_MIN(least, periods->ticks[i]);
        most = LVDS_MAX(most, periods->ticks[i]);
    }
    return (double)(most - least);
}

static lvds_place place_of(const emu_period_buffer *periods, int port, int period)
{
    lvds_place place = emu_place_at(periods->end);
    for (int i = period; i < periods->count; i++)
        place.time -= (double)periods->ticks[i];
    place.time = isnan(place.time) ? emu_nowhere.time : place.time;
    place.port = port;
    return place;
}

/* Adds the fastest of the swings that surely count, with its doubt on the side of the limit. */
static void add_fastest(const emu_modulation_check *self, int port, int until, double error,
                        emu_limit_check *check)
{
    const emu_period_buffer *periods = &self->ports[port];
    double scale = self->ps_per_tick, ticks = LEAST_SWING_PS / scale + error;
    rated_swing sure = fastest_swing(periods, until, ticks, least_rate, error);
    if (sure.bound == 0) {
        emu_limit_check_add(check, 0, 0, &emu_nowhere);
        return;
    }
    double rate = size_of(periods, sure.swing) / (sure.swing.to - sure.swing.from);
    double bound = sure.bound, rounding = 2 * self->sample_ps / scale;
    if (rate * scale <= check->limit.max)
        bound = fastest_swing(periods, until, ticks, greatest_rate, rounding).bound;
    lvds_place place = place_of(periods, port, sure.swing.from);
    emu_limit_check_add(check, rate * scale, fabs(bound - rate) * scale, &place);
}

bool emu_modulation_is_coarse(const emu_modulation_check *self)
{
    return 2 * self->sample_ps > NEGLIGIBLE_PS;
}

/* Each of a swing's two periods may be off by a sample, so a swing counts only if it is surely
 * large enough, and leaves the check undecided if it may be. */
static void judge(const emu_modulation_check *self, int port, int until, emu_limit_check *check)
{
    const emu_period_buffer *periods = &self->ports[port];
    if (periods->count < WINDOW_CLOCKS)
        return;
    double scale = self->ps_per_tick, range = range_of(periods), least = LEAST_SWING_PS / scale;
    double error = emu_modulation_is_coarse(self) ? 2 * self->sample_ps / scale : 0;
    if (range > least + error)
        add_fastest(self, port, until, error, check);
    else
        emu_limit_check_add(check, 0, 0, &emu_nowhere);
    if (check->undecided || error == 0 || range <= least - error)
        return;
    check->undecided =
        error >= least ||
        fastest_swing(periods, until, least - error, greatest_rate, error).bound * scale >
            check->limit.max;
}

void emu_modulation_add(emu_modulation_check *self, const lvds_periods *periods,
                        emu_limit_check *check)
{
    emu_period_buffer *kept = &self->ports[periods->port];
    if (periods->count == 0) {
        judge(self, periods->port, kept->count, check);
        kept->count = kept->judged = 0;
    }
    if (kept->count + periods->count > EMU_PERIODS_KEPT) {
        judge(self, periods->port, kept->count - WINDOW_CLOCKS, check);
        memmove(kept->ticks, kept->ticks + kept->count - 2 * WINDOW_CLOCKS,
                sizeof *kept->ticks * 2 * WINDOW_CLOCKS);
        kept->count = 2 * WINDOW_CLOCKS;
        kept->judged = WINDOW_CLOCKS;
    }
    for (int i = 0; i < periods->count; i++)
        kept->ticks[kept->count++] = periods->ticks[i];
    kept->end = periods->end;
}

void emu_modulation_finish(const emu_modulation_check *self, emu_limit_check *check)
{
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        judge(self, port, self->ports[port].count, check);
}

/* A steady clock's periods differ by a sample, and the error is two more. */
double emu_modulation_rate_needed(const emu_modulation_check *self)
{
    double gigahertz = 1e3 / fmin(LEAST_SWING_PS / 4, self->sample_ps / 2);
    return ceil(gigahertz) * 1e9;
}
