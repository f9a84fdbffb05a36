#include "lvds/framing/timing.h"

#include <math.h>

#include "lvds/modes.h"

/* VS may move this many clocks after DE would have risen, and still count as on that line. */
#define VS_SLACK 2
#define GLITCH_CLOCKS 2
#define MOST_VOTES 64

void lvds_timing_meter_restart(lvds_timing_meter *meter, lvds_measurements *measurements)
{
    *meter = (lvds_timing_meter){.measurements = measurements, .place = {.port = -1, .lane = -1}};
    lvds_timing_meter_interrupt(meter, 0);
}

void lvds_timing_meter_interrupt(lvds_timing_meter *meter, int64_t resume)
{
    meter->fresh = true;
    meter->unbroken_from = resume;
    meter->last_hs[0] = meter->last_hs[1] = meter->vs_lead = meter->vs_trail = -1;
    meter->vs_count = 0;
}

void lvds_timing_meter_take_back(lvds_timing_meter *meter, int64_t from)
{
    /* Each is overwritten, so that it cannot pass for the oldest edge in the ring. */
    for (lvds_sync_edge *edge;
         meter->hs_count &&
         (edge = &meter->hs[(meter->hs_count - 1) % LVDS_HS_EDGES_KEPT])->at >= from;
         meter->hs_count--)
        edge->at = -1;
    while (meter->vs_count && meter->vs[meter->vs_count - 1].edge.at >= from)
        meter->vs_count--;
}

void lvds_timing_meter_new_mode(lvds_timing_meter *meter)
{
    meter->has_line = meter->has_frame = false;
    meter->hs_high = meter->vs_high = 0;
}

/* A pulse of a clock or two may be all the sync there is, but beside another it is a bit error. */
static void drop_vs_glitch(lvds_timing_meter *meter)
{
    for (int i = 1; meter->vs_count > 2 && i < meter->vs_count; i++) {
        if (meter->vs[i].edge.at - meter->vs[i - 1].edge.at > GLITCH_CLOCKS)
            continue;
        meter->vs_count -= 2;
        memmove(meter->vs + i - 1, meter->vs + i + 1,
                (size_t)(meter->vs_count - i + 1) * sizeof *meter->vs);
        return;
    }
}

void lvds_timing_meter_levels(lvds_timing_meter *meter, int64_t at, unsigned levels)
{
    unsigned changed = meter->fresh ? 0 : levels ^ meter->levels;
    meter->levels = levels;
    meter->fresh = false;
    if (changed & LVDS_CONTROL_HS) {
        bool level = levels & LVDS_CONTROL_HS;
        meter->hs[meter->hs_count++ % LVDS_HS_EDGES_KEPT] = (lvds_sync_edge){at, level};
        meter->last_hs[level] = at;
        for (int i = 0; i < meter->vs_count; i++)
            if (meter->vs[i].hs_after[level] < 0)
                meter->vs[i].hs_after[level] = at;
    }
    if (changed & LVDS_CONTROL_VS && meter->vs_count < LVDS_VS_EDGES_KEPT)
        meter->vs[meter->vs_count++] = (lvds_vs_edge){
            {at, levels & LVDS_CONTROL_VS}, {meter->last_hs[0], meter->last_hs[1]}, {-1, -1}};
    if (changed & LVDS_CONTROL_VS)
        drop_vs_glitch(meter);
}

static lvds_mode *current(lvds_timing_meter *meter)
{
    return &meter->measurements->history.current;
}

static void measure_ticks(lvds_timing_meter *meter, lvds_quantity quantity, double value)
{
    lvds_mode_measure(meter->measurements, current(meter), quantity, value, &meter->place);
    if (meter->repeats.count)
        lvds_measure_repeats(meter->measurements, &current(meter)->stats[quantity], quantity, value,
                             &meter->place, meter->repeats);
}

static void measure(lvds_timing_meter *meter, lvds_quantity quantity, int64_t value)
{
    measure_ticks(meter, quantity, (double)value);
}

static void vote(const lvds_timing_meter *meter, int *lead, bool high)
{
    int lines = 1 + meter->repeats.count;
    *lead = LVDS_CLAMP(*lead + (high ? lines : -lines), -MOST_VOTES, MOST_VOTES);
}

static lvds_polarity polarity_of(bool active_level)
{
    return active_level ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
}

static const lvds_sync_edge *hs_edge(const lvds_timing_meter *meter, uint64_t index)
{
    return &meter->hs[index % LVDS_HS_EDGES_KEPT];
}

/* A sync is inactive in the middle of a line, so the last two edges before there are its pulse. */
static void measure_hsync(lvds_timing_meter *meter, const lvds_segment *line, bool follows)
{
    uint64_t oldest = meter->hs_count - LVDS_MIN(meter->hs_count, LVDS_HS_EDGES_KEPT);
    uint64_t end = meter->hs_count;
    while (end > oldest && hs_edge(meter, end - 1)->at > line->rise + line->words / 2)
        end--;
    if (end - oldest < 2)
        return;
    const lvds_sync_edge *lead = hs_edge(meter, end - 2), *trail = hs_edge(meter, end - 1);
    int64_t since = follows        ? meter->line.rise + meter->line.words / 2
                    : meter->total ? line->rise - meter->total
                                   : 0;
    int64_t unbroken_from = line->rise >= meter->unbroken_from ? meter->unbroken_from
                            : line->blank.lost ? line->rise - line->blank.before_next
                                               : 0;
    if (lead->at < LVDS_MAX(since, unbroken_from) || lead->at > line->rise)
        return;
    vote(meter, &meter->hs_high, trail->level);
    meter->measurements->hsync_active = current(meter)->hsync_active =
        polarity_of(meter->hs_high <= 0);
    if (follows)
        measure(meter, LVDS_HFRONT, lead->at - meter->line.rise - meter->line.words);
    measure(meter, LVDS_HSYNC, trail->at - lead->at);
    measure(meter, LVDS_HBACK, line->rise - trail->at);
    measure(meter, LVDS_HSYNC_PLUS_BACK, line->rise - lead->at);
}

static void measure_line(lvds_timing_meter *meter, const lvds_segment *line, bool follows)
{
    const lvds_segment *last = &meter->line;
    if (!line->start_missing && !line->end_missing && !line->lost_to)
        measure(meter, LVDS_HACTIVE, line->words);
    if (!line->start_missing)
        measure_hsync(meter, line, follows);
    if (follows)
        measure(meter, LVDS_HBLANK, line->rise - last->rise - last->words);
    if (follows && !last->start_missing && !last->lost_to) {
        measure(meter, LVDS_HTOTAL, line->rise - last->rise);
        measure_ticks(meter, LVDS_LINE_TICKS, line->time[0] - last->time[0]);
    }
}

static int64_t nearest_lines(const lvds_timing_meter *meter, int64_t words)
{
    return (words + meter->total / 2) / meter->total;
}

static void measure_against_hs(lvds_timing_meter *meter, const lvds_vs_edge *vs, bool leading)
{
    if (meter->measurements->hsync_active == LVDS_ABSENT)
        return;
    bool active = meter->measurements->hsync_active == LVDS_ACTIVE_HIGH;
    int64_t before = vs->hs_before[active], after = vs->hs_after[active], at = vs->edge.at;
    if (before >= 0)
        measure(meter, leading ? LVDS_VS_AFTER_HS : LVDS_VS_END_AFTER_HS, at - before);
    if (before >= 0 && after >= 0)
        measure(meter, LVDS_VS_HS_GAP, LVDS_MIN(at - before, after - at));
}

static bool last_line_is_unbroken(const lvds_timing_meter *meter)
{
    return meter->has_line && !meter->line.start_missing &&
           meter->line.rise >= meter->unbroken_from;
}

static void measure_vs_edge(lvds_timing_meter *meter, const lvds_vs_edge *vs)
{
    int64_t at = vs->edge.at;
    bool leading = vs->edge.level == (meter->vs_high <= 0);
    meter->measurements->vsync_active = current(meter)->vsync_active =
        polarity_of(meter->vs_high <= 0);
    measure_against_hs(meter, vs, leading);
    if (leading && last_line_is_unbroken(meter) && meter->vs_lead < 0)
        measure(meter, LVDS_VFRONT, (at - meter->line.rise - VS_SLACK - 1) / meter->total);
    if (!leading && meter->vs_lead >= 0) {
        measure(meter, LVDS_VSYNC, LVDS_MAX(nearest_lines(meter, at - meter->vs_lead), 1));
        lvds_measure(meter->measurements, LVDS_VSYNC_CLOCKS, (double)(at - meter->vs_lead),
                     &meter->place);
    }
    if (leading)
        meter->vs_lead = at, meter->vs_trail = -1;
    else
        meter->vs_trail = at;
}

/* Takes the edges of VS up to word `until`; outside vertical blanking they are noise. */
static void take_vs_edges(lvds_timing_meter *meter, int64_t until, bool in_vblank)
{
    int taken = 0;
    for (; taken < meter->vs_count && meter->vs[taken].edge.at <= until; taken++)
        if (in_vblank && meter->total)
            measure_vs_edge(meter, &meter->vs[taken]);
    meter->vs_count -= taken;
    memmove(meter->vs, meter->vs + taken, (size_t)meter->vs_count * sizeof *meter->vs);
}

static bool vs_level_at(const lvds_timing_meter *meter, int64_t at)
{
    for (int i = 0; i < meter->vs_count; i++)
        if (meter->vs[i].edge.at > at)
            return !meter->vs[i].edge.level;
    return meter->levels & LVDS_CONTROL_VS;
}

/* The active lines are counted, and the blanking is divided by their mean length, which may vary.
 */
static int64_t lines_in_frame(const lvds_timing_meter *meter, const lvds_segment *next_top)
{
    int64_t active = meter->line.rise - meter->frame_top.rise, steps = meter->lines - 1;
    double mean = steps > 0 ? (double)active / (double)steps : (double)meter->total;
    return steps + llround((double)(next_top->rise - meter->line.rise) / mean);
}

static void measure_vblank(lvds_timing_meter *meter, const lvds_segment *line)
{
    /* A pulse shorter than a line still takes one. */
    int64_t sync_end = meter->vs_trail;
    if (meter->vs_lead >= 0 && sync_end >= 0 &&
        nearest_lines(meter, sync_end - meter->vs_lead) == 0)
        sync_end = meter->vs_lead + meter->total;
    if (sync_end >= 0)
        measure(meter, LVDS_VBACK, (line->rise - sync_end + VS_SLACK) / meter->total);
    if (last_line_is_unbroken(meter))
        measure(meter, LVDS_VBLANK, nearest_lines(meter, line->rise - meter->line.rise) - 1);
    if (meter->has_frame && meter->frame_top.rise >= meter->unbroken_from) {
        measure(meter, LVDS_VTOTAL, lines_in_frame(meter, line));
        measure_ticks(meter, LVDS_FRAME_TICKS, line->time[0] - meter->frame_top.time[0]);
        lvds_measure(meter->measurements, LVDS_FRAME_CLOCKS,
                     (double)(line->rise - meter->frame_top.rise), &meter->place);
    }
    meter->lines = 0;
    meter->frame_top = *line;
    meter->has_frame = true;
}

/* Makes the last of the repeats the last line. Only recent edges of HS are ever looked at again. */
static void pass_repeats(lvds_timing_meter *meter)
{
    int64_t words = meter->repeats.count * meter->total, recent = meter->line.rise - meter->total;
    uint64_t oldest = meter->hs_count - LVDS_MIN(meter->hs_count, LVDS_HS_EDGES_KEPT);
    for (uint64_t i = meter->hs_count; i > oldest && hs_edge(meter, i - 1)->at > recent; i--)
        meter->hs[(i - 1) % LVDS_HS_EDGES_KEPT].at += words;
    for (int level = 0; level < 2; level++)
        meter->last_hs[level] += meter->last_hs[level] > recent ? words : 0;
    lvds_segment_move(&meter->line, words);
    meter->lines += meter->repeats.count;
    meter->place.time += meter->repeats.count * meter->repeats.ticks;
    meter->place.line += meter->repeats.count;
    meter->repeats.count = 0;
}

void lvds_timing_meter_line(lvds_timing_meter *meter, const lvds_segment *line, bool top,
                            int64_t total, const lvds_place *place, lvds_repeats repeats)
{
    meter->repeats = repeats;
    meter->total = total;
    meter->place.time = place->time;
    meter->place.frame = place->frame;
    meter->place.line = place->line;
    measure_line(meter, line, meter->has_line && !top && !line->blank.lost);
    vote(meter, &meter->vs_high, vs_level_at(meter, line->rise + line->words / 2));
    take_vs_edges(meter, line->rise + VS_SLACK, top);
    if (top && total && !line->start_missing)
        measure_vblank(meter, line);
    meter->vs_lead = meter->vs_trail = -1;
    meter->line = *line;
    meter->lines++;
    meter->has_line = true;
    if (repeats.count)
        pass_repeats(meter);
}

void lvds_timing_meter_finish(lvds_timing_meter *meter)
{
    take_vs_edges(meter, INT64_MAX, meter->has_line);
}
