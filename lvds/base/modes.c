#include "lvds/modes.h"

#include "lvds/util.h"

/* So many frames between two modes may be cut short or mixed by the change itself. */
#define TRANSITION_FRAMES 2

/* What tells modes apart. */
static const struct trait {
    lvds_quantity quantity;
    int least_values; /* that each side needs before a difference is a change of mode */
    double tolerance; /* for a time, as a share of it; counts are exact */
} traits[] = {{LVDS_HACTIVE, 8, 0}, {LVDS_HTOTAL, 8, 0},         {LVDS_HSYNC, 8, 0},
              {LVDS_HBACK, 8, 0},   {LVDS_LINE_TICKS, 64, 0.02}, {LVDS_VACTIVE, 2, 0},
              {LVDS_VTOTAL, 3, 0},  {LVDS_VSYNC, 3, 0},          {LVDS_VBACK, 3, 0}};

static void merge_stat(lvds_stat *into, const lvds_stat *from)
{
    if (into->count == 0 || from->count == 0) {
        *into = from->count ? *from : *into;
        return;
    }
    into->count += from->count;
    into->sum += from->sum;
    into->min = LVDS_MIN(into->min, from->min);
    into->max = LVDS_MAX(into->max, from->max);
    into->votes += into->typical == from->typical ? from->votes : -from->votes;
    if (into->votes < 0)
        into->typical = from->typical, into->votes = -into->votes;
}

/* Moves all of `from`, which is the later, into `into`. */
static void merge(lvds_mode *into, lvds_mode *from)
{
    if (into->frames == 0)
        into->first_frame = from->first_frame;
    if (!into->started)
        into->start = from->start, into->started = from->started;
    into->frames += from->frames;
    for (size_t i = 0; i < LVDS_COUNT(into->stats); i++)
        merge_stat(&into->stats[i], &from->stats[i]);
    if (from->hsync_active != LVDS_ABSENT)
        into->hsync_active = from->hsync_active;
    if (from->vsync_active != LVDS_ABSENT)
        into->vsync_active = from->vsync_active;
    *from = (lvds_mode){0};
}

/* The vertical blanking between two modes belongs to neither. */
static void move_vblank(lvds_mode *into, lvds_mode *from)
{
    for (int i = LVDS_VFRONT; i <= LVDS_VS_HS_GAP; i++) {
        merge_stat(&into->stats[i], &from->stats[i]);
        from->stats[i] = (lvds_stat){0};
    }
    if (from->vsync_active != LVDS_ABSENT)
        into->vsync_active = from->vsync_active;
    from->vsync_active = LVDS_ABSENT;
}

static bool has_usual_value(const lvds_stat *stat)
{
    return 3 * stat->votes > stat->count;
}

static bool values_differ(const lvds_stat *a, const lvds_stat *b, double tolerance)
{
    if (a->min > b->max * (1 + tolerance) || b->min > a->max * (1 + tolerance))
        return true;
    return tolerance == 0 && has_usual_value(a) && has_usual_value(b) && a->typical != b->typical;
}

/* In order of strength. */
typedef enum difference { ALIKE, ONE_VARIES, DIFFERENT, OTHER_MODE } difference;

static difference compare(const lvds_mode *first, const lvds_mode *second)
{
    difference most = ALIKE;
    for (const struct trait *trait = traits; trait < traits + LVDS_COUNT(traits); trait++) {
        const lvds_stat *a = &first->stats[trait->quantity], *b = &second->stats[trait->quantity];
        int64_t values = LVDS_MIN(a->count, b->count);
        difference found = ALIKE;
        if (values && values_differ(a, b, trait->tolerance))
            found = values >= trait->least_values ? OTHER_MODE : DIFFERENT;
        else if (values && trait->tolerance == 0 && (a->min == a->max) != (b->min == b->max))
            found = ONE_VARIES;
        most = LVDS_MAX(most, found);
    }
    return most;
}

static lvds_mode *last_mode(lvds_mode_history *history)
{
    return &history->settled.modes[LVDS_MAX(history->settled.count, 1) - 1];
}

/* Makes the candidate a mode of its own if it is one, or else a part of the last. */
static void settle(lvds_mode_history *history)
{
    lvds_mode_list *list = &history->settled;
    lvds_mode *last = last_mode(history);
    bool changed = compare(last, &history->candidate) == OTHER_MODE;
    if (!changed || history->transition.frames > TRANSITION_FRAMES)
        merge(last, &history->transition);
    history->transition = (lvds_mode){0};
    list->count = LVDS_MAX(list->count, 1);
    if (changed) {
        list->changes++;
        list->count = LVDS_MIN(list->count + 1, LVDS_MODES_KEPT);
        *last_mode(history) = (lvds_mode){0};
    }
    merge(last_mode(history), &history->candidate);
}

void lvds_modes_add_frame(lvds_measurements *measurements, const lvds_mode *frame)
{
    lvds_mode_history *history = &measurements->history;
    lvds_mode *candidate = &history->candidate, added = *frame;
    for (size_t i = 0; i < LVDS_COUNT(frame->stats); i++)
        merge_stat(&measurements->stats[i], &frame->stats[i]);
    if (compare(candidate, frame) != ALIKE)
        merge(&history->transition, candidate);
    bool is_first = candidate->frames == 0;
    merge(candidate, &added);
    difference from_last = compare(last_mode(history), candidate);
    if (is_first && from_last != ALIKE)
        move_vblank(&history->transition, candidate);
    else if (from_last != DIFFERENT)
        settle(history);
}

void lvds_mode_measure(const lvds_measurements *measurements, lvds_mode *frame,
                       lvds_quantity quantity, double value, const lvds_place *place)
{
    lvds_stat_add(&frame->stats[quantity], value);
    if (!frame->started)
        frame->start = place->time, frame->started = true;
    if (measurements->observer.measured)
        measurements->observer.measured(measurements->observer.context, quantity, value, place);
}

lvds_mode lvds_modes_end_frame(lvds_measurements *measurements, int64_t index)
{
    lvds_mode frame = measurements->history.current;
    measurements->history.current = (lvds_mode){0};
    frame.first_frame = index;
    frame.frames = 1;
    return frame;
}

void lvds_modes_list(const lvds_measurements *measurements, lvds_mode_list *list)
{
    lvds_mode_history history = measurements->history;
    settle(&history);
    /* The syncs after the last frame count; lines of an unfinished one only if there is no other.
     */
    if (last_mode(&history)->frames == 0 || history.current.stats[LVDS_HACTIVE].count == 0)
        merge(last_mode(&history), &history.current);
    *list = history.settled;
}

lvds_occurrence lvds_mode_start(const lvds_mode *mode)
{
    return (lvds_occurrence){1, mode->start, mode->start, mode->first_frame, mode->first_frame, 0,
                             0};
}

static int typical(const lvds_mode *mode, lvds_quantity quantity, int scale)
{
    const lvds_stat *stat = &mode->stats[quantity];
    bool usable = stat->count && stat->typical >= 0 && stat->typical < 1e8;
    return usable ? (int)stat->typical * scale : LVDS_UNKNOWN;
}

static int sum_if_known(int a, int b)
{
    return a == LVDS_UNKNOWN || b == LVDS_UNKNOWN ? LVDS_UNKNOWN : a + b;
}

/* The clock's own mean period is the more exact, but it is taken over all modes. */
static double period_of(const lvds_measurements *measurements, const lvds_mode *mode)
{
    const lvds_stat *ticks = &mode->stats[LVDS_LINE_TICKS], *clocks = &mode->stats[LVDS_HTOTAL];
    bool is_alone = mode->frames >= measurements->complete_frames + measurements->partial_frames;
    return is_alone || ticks->count == 0 ? lvds_stat_mean(&measurements->stats[LVDS_PERIOD])
                                         : ticks->sum / clocks->sum;
}

lvds_timing lvds_mode_timing(const lvds_measurements *measurements, const lvds_mode *mode,
                             const lvds_layout *layout, double tick_s)
{
    int ports = layout->port_count;
    lvds_timing timing = {.hactive = typical(mode, LVDS_HACTIVE, ports),
                          .hfront = typical(mode, LVDS_HFRONT, ports),
                          .hsync = typical(mode, LVDS_HSYNC, ports),
                          .hback = typical(mode, LVDS_HBACK, ports),
                          .htotal = typical(mode, LVDS_HTOTAL, ports),
                          .vactive = typical(mode, LVDS_VACTIVE, 1),
                          .vfront = typical(mode, LVDS_VFRONT, 1),
                          .vsync = typical(mode, LVDS_VSYNC, 1),
                          .vback = typical(mode, LVDS_VBACK, 1),
                          .vtotal = typical(mode, LVDS_VTOTAL, 1),
                          .hsync_active = mode->hsync_active,
                          .vsync_active = mode->vsync_active};
    if (timing.htotal == LVDS_UNKNOWN)
        timing.htotal = sum_if_known(timing.hactive, typical(mode, LVDS_HBLANK, ports));
    if (timing.vtotal == LVDS_UNKNOWN)
        timing.vtotal = sum_if_known(timing.vactive, typical(mode, LVDS_VBLANK, 1));
    if (timing.vtotal == LVDS_UNKNOWN)
        timing.vtotal = sum_if_known(sum_if_known(timing.vactive, timing.vfront),
                                     sum_if_known(timing.vsync, timing.vback));
    if (tick_s > 0 && measurements->stats[LVDS_PERIOD].count)
        timing.clock_hz = 1 / (period_of(measurements, mode) * tick_s);
    if (timing.htotal > 0 && timing.vtotal > 0)
        timing.refresh_hz = timing.clock_hz * ports / timing.htotal / timing.vtotal;
    return timing;
}

lvds_timing lvds_measured_timing(const lvds_measurements *measurements, const lvds_layout *layout,
                                 double tick_s)
{
    lvds_mode_list list;
    lvds_modes_list(measurements, &list);
    const lvds_mode *longest = list.modes;
    for (int i = 1; i < list.count; i++)
        if (list.modes[i].frames > longest->frames)
            longest = &list.modes[i];
    return lvds_mode_timing(measurements, longest, layout, tick_s);
}
