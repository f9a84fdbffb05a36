#include "lvds/framing/timing.h"

/* VS may move this many clocks after DE would have risen, and still count as on that line. */
#define VS_SLACK 2
#define GLITCH_CLOCKS 2
#define MOST_VOTES 64

void lvds_timer_restart(lvds_timer *timer, lvds_measurements *measurements)
{
    *timer = (lvds_timer){.measurements = measurements, .place = {.port = -1, .lane = -1}};
    lvds_timer_interrupt(timer, 0);
}

void lvds_timer_interrupt(lvds_timer *timer, int64_t resume)
{
    timer->fresh = true;
    timer->unbroken_from = resume;
    timer->last_hs[0] = timer->last_hs[1] = timer->vs_lead = timer->vs_trail = -1;
    timer->vs_count = 0;
}

/* A pulse of a clock or two may be all the sync there is, but beside another it is a bit error. */
static void drop_vs_glitch(lvds_timer *timer)
{
    for (int i = 1; timer->vs_count > 2 && i < timer->vs_count; i++) {
        if (timer->vs[i].edge.at - timer->vs[i - 1].edge.at > GLITCH_CLOCKS)
            continue;
        timer->vs_count -= 2;
        memmove(timer->vs + i - 1, timer->vs + i + 1,
                (size_t)(timer->vs_count - i + 1) * sizeof *timer->vs);
        return;
    }
}

void lvds_timer_levels(lvds_timer *timer, int64_t at, unsigned levels)
{
    unsigned changed = timer->fresh ? 0 : levels ^ timer->levels;
    timer->levels = levels;
    timer->fresh = false;
    if (changed & LVDS_CONTROL_HS) {
        bool level = levels & LVDS_CONTROL_HS;
        timer->hs[timer->hs_count++ % LVDS_HS_EDGES_KEPT] = (lvds_sync_edge){at, level};
        timer->last_hs[level] = at;
        for (int i = 0; i < timer->vs_count; i++)
            if (timer->vs[i].hs_after[level] < 0)
                timer->vs[i].hs_after[level] = at;
    }
    if (changed & LVDS_CONTROL_VS && timer->vs_count < LVDS_VS_EDGES_KEPT)
        timer->vs[timer->vs_count++] = (lvds_vs_edge){
            {at, levels & LVDS_CONTROL_VS}, {timer->last_hs[0], timer->last_hs[1]}, {-1, -1}};
    if (changed & LVDS_CONTROL_VS)
        drop_vs_glitch(timer);
}

static void measure(lvds_timer *timer, lvds_quantity quantity, int64_t value)
{
    lvds_measure(timer->measurements, quantity, (double)value, &timer->place);
}

static void vote(int *lead, bool high)
{
    *lead = LVDS_CLAMP(*lead + (high ? 1 : -1), -MOST_VOTES, MOST_VOTES);
}

static lvds_polarity polarity_of(bool active_level)
{
    return active_level ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
}

static const lvds_sync_edge *hs_edge(const lvds_timer *timer, uint64_t index)
{
    return &timer->hs[index % LVDS_HS_EDGES_KEPT];
}

/* A sync is inactive in the middle of a line, so the last two edges before there are its pulse. */
static void measure_hsync(lvds_timer *timer, const lvds_piece *line, bool follows)
{
    uint64_t oldest = timer->hs_count - LVDS_MIN(timer->hs_count, LVDS_HS_EDGES_KEPT);
    uint64_t end = timer->hs_count;
    while (end > oldest && hs_edge(timer, end - 1)->at > line->rise + line->words / 2)
        end--;
    if (end - oldest < 2)
        return;
    const lvds_sync_edge *lead = hs_edge(timer, end - 2), *trail = hs_edge(timer, end - 1);
    int64_t since = follows        ? timer->line.rise + timer->line.words / 2
                    : timer->total ? line->rise - timer->total
                                   : 0;
    if (lead->at < LVDS_MAX(since, timer->unbroken_from) || lead->at > line->rise)
        return;
    vote(&timer->hs_high, trail->level);
    timer->measurements->hsync_active = polarity_of(timer->hs_high <= 0);
    if (follows)
        measure(timer, LVDS_HFRONT, lead->at - timer->line.rise - timer->line.words);
    measure(timer, LVDS_HSYNC, trail->at - lead->at);
    measure(timer, LVDS_HBACK, line->rise - trail->at);
    measure(timer, LVDS_HSYNC_PLUS_BACK, line->rise - lead->at);
}

static void measure_line(lvds_timer *timer, const lvds_piece *line, bool follows)
{
    const lvds_piece *last = &timer->line;
    if (!line->cut_start && !line->cut_end && !line->lost_to)
        measure(timer, LVDS_HACTIVE, line->words);
    if (!line->cut_start)
        measure_hsync(timer, line, follows);
    if (follows)
        measure(timer, LVDS_HBLANK, line->rise - last->rise - last->words);
    if (follows && !last->cut_start && !last->lost_to) {
        measure(timer, LVDS_HTOTAL, line->rise - last->rise);
        lvds_measure(timer->measurements, LVDS_LINE_TICKS, line->time[0] - last->time[0],
                     &timer->place);
    }
}

static int64_t nearest_lines(const lvds_timer *timer, int64_t words)
{
    return (words + timer->total / 2) / timer->total;
}

static void measure_against_hs(lvds_timer *timer, const lvds_vs_edge *vs, bool leading)
{
    if (timer->measurements->hsync_active == LVDS_ABSENT)
        return;
    bool active = timer->measurements->hsync_active == LVDS_ACTIVE_HIGH;
    int64_t before = vs->hs_before[active], after = vs->hs_after[active], at = vs->edge.at;
    if (before >= 0)
        measure(timer, leading ? LVDS_VS_AFTER_HS : LVDS_VS_END_AFTER_HS, at - before);
    if (before >= 0 && after >= 0)
        measure(timer, LVDS_VS_HS_GAP, LVDS_MIN(at - before, after - at));
}

static bool last_line_is_unbroken(const lvds_timer *timer)
{
    return timer->has_line && !timer->line.cut_start && timer->line.rise >= timer->unbroken_from;
}

static void measure_vs_edge(lvds_timer *timer, const lvds_vs_edge *vs)
{
    int64_t at = vs->edge.at;
    bool leading = vs->edge.level == (timer->vs_high <= 0);
    timer->measurements->vsync_active = polarity_of(timer->vs_high <= 0);
    measure_against_hs(timer, vs, leading);
    if (leading && last_line_is_unbroken(timer) && timer->vs_lead < 0)
        measure(timer, LVDS_VFRONT, (at - timer->line.rise - VS_SLACK - 1) / timer->total);
    if (!leading && timer->vs_lead >= 0)
        measure(timer, LVDS_VSYNC, LVDS_MAX(nearest_lines(timer, at - timer->vs_lead), 1));
    if (leading)
        timer->vs_lead = at, timer->vs_trail = -1;
    else
        timer->vs_trail = at;
}

/* Takes the edges of VS up to word `until`; outside vertical blanking they are noise. */
static void take_vs_edges(lvds_timer *timer, int64_t until, bool in_vblank)
{
    int taken = 0;
    for (; taken < timer->vs_count && timer->vs[taken].edge.at <= until; taken++)
        if (in_vblank && timer->total)
            measure_vs_edge(timer, &timer->vs[taken]);
    timer->vs_count -= taken;
    memmove(timer->vs, timer->vs + taken, (size_t)timer->vs_count * sizeof *timer->vs);
}

static bool vs_level_at(const lvds_timer *timer, int64_t at)
{
    for (int i = 0; i < timer->vs_count; i++)
        if (timer->vs[i].edge.at > at)
            return !timer->vs[i].edge.level;
    return timer->levels & LVDS_CONTROL_VS;
}

static void measure_vblank(lvds_timer *timer, const lvds_piece *line)
{
    /* A pulse shorter than a line still takes one. */
    int64_t sync_end = timer->vs_trail;
    if (timer->vs_lead >= 0 && sync_end >= 0 &&
        nearest_lines(timer, sync_end - timer->vs_lead) == 0)
        sync_end = timer->vs_lead + timer->total;
    if (sync_end >= 0)
        measure(timer, LVDS_VBACK, (line->rise - sync_end + VS_SLACK) / timer->total);
    if (last_line_is_unbroken(timer))
        measure(timer, LVDS_VBLANK, nearest_lines(timer, line->rise - timer->line.rise) - 1);
    if (timer->has_frame && timer->frame_top.rise >= timer->unbroken_from) {
        measure(timer, LVDS_VTOTAL, nearest_lines(timer, line->rise - timer->frame_top.rise));
        lvds_measure(timer->measurements, LVDS_FRAME_TICKS,
                     line->time[0] - timer->frame_top.time[0], &timer->place);
    }
    timer->frame_top = *line;
    timer->has_frame = true;
}

void lvds_timer_line(lvds_timer *timer, const lvds_piece *line, bool top, int64_t total,
                     const lvds_place *place)
{
    timer->total = total;
    timer->place.time = place->time;
    timer->place.frame = place->frame;
    timer->place.line = place->line;
    measure_line(timer, line, timer->has_line && !top && !line->blank.lost);
    vote(&timer->vs_high, vs_level_at(timer, line->rise + line->words / 2));
    take_vs_edges(timer, line->rise + VS_SLACK, top);
    if (top && total && !line->cut_start)
        measure_vblank(timer, line);
    timer->vs_lead = timer->vs_trail = -1;
    timer->line = *line;
    timer->has_line = true;
}

void lvds_timer_finish(lvds_timer *timer)
{
    take_vs_edges(timer, INT64_MAX, timer->has_line);
}
