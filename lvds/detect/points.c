#include "lvds/detect/points.h"

/* A draw costs one effort, and this many more if its words are hashed. */
enum { HASH_EFFORT = 3, MOST_EFFORT = 12 * DETECT_MAX_POINTS, EFFORT_PER_WORD = 8 };

/* One draw in so many keeps its place even if nothing changes there. */
enum { FLAT_DRAWS = 16, GROUP = 8 };

static const detect_wire *selected(const detect_analysis *analysis, int i)
{
    return &analysis->wires[analysis->selection.wires[i]];
}

static int selected_count(const detect_analysis *analysis)
{
    return analysis->selection.port_count * analysis->selection.lane_count;
}

static uint64_t words_at(const detect_analysis *analysis, const detect_wire *wire, int word)
{
    return detect_bits(analysis, wire, LVDS_SLOTS * word + wire->line_offset);
}

/* A hash of `count` words of every selected wire. */
static uint64_t hash_words(const detect_analysis *analysis, int word, int count)
{
    uint64_t hash = 0, mask = (1u << LVDS_SLOTS * count) - 1;
    for (int i = 0; i < selected_count(analysis); i++)
        hash = (hash + (words_at(analysis, selected(analysis, i), word) & mask) + 1) *
               0x9e3779b97f4a7c15u;
    return lvds_random(&hash);
}

static bool is_new(detect_points *points, uint64_t hash)
{
    uint32_t mark = (uint32_t)(hash >> 32) | 1;
    size_t at = hash % LVDS_COUNT(points->seen);
    for (; points->seen[at]; at = (at + 1) % LVDS_COUNT(points->seen))
        if (points->seen[at] == mark)
            return false;
    points->seen[at] = mark;
    return true;
}

/* Whether every wire has the word and its successors, wherever in the stream its port lies. */
static bool in_reach(const detect_analysis *analysis, int word)
{
    for (int i = 0; i < selected_count(analysis); i++) {
        int own = word + selected(analysis, i)->line_offset / LVDS_SLOTS;
        if (own < 1 || own >= analysis->words - 3)
            return false;
    }
    return true;
}

/* Of the next few words of the line, the first that differs from a neighbour; or -1. A picture that
 * is mostly flat tells all that it has at its few edges. */
static int first_change(const detect_analysis *analysis, detect_position at)
{
    uint64_t changed = 0;
    for (int i = 0; i < selected_count(analysis) && !(changed & DETECT_WORD_MASK); i++) {
        const detect_wire *wire = selected(analysis, i);
        uint64_t here = wire->moving ? words_at(analysis, wire, at.word) : 0;
        if (wire->moving)
            changed |= (here ^ here >> LVDS_SLOTS) | (here ^ words_at(analysis, wire, at.above));
    }
    changed &= (UINT64_C(1) << LVDS_SLOTS * LVDS_MIN(at.remaining, GROUP - 1)) - 1;
    return changed ? __builtin_ctzll(changed) / LVDS_SLOTS : -1;
}

int detect_points_draw(detect_points *points, int wanted)
{
    const detect_analysis *analysis = points->analysis;
    for (; points->count < wanted && points->effort_left > 0; points->effort_left--) {
        detect_position at = detect_draw_position(analysis, &points->seed);
        int ahead = first_change(analysis, at);
        if (ahead < 0 && points->seed / GROUP % FLAT_DRAWS != 0)
            continue;
        ahead = LVDS_MAX(ahead, 0);
        int word = at.word + ahead, above = at.above + ahead;
        int reach = LVDS_MIN(LVDS_MIN(at.before + ahead, at.remaining - ahead), DETECT_SLOPE_REACH);
        points->effort_left -= HASH_EFFORT;
        if (is_new(points, hash_words(analysis, word, 4) + 3 * hash_words(analysis, above, 3)) &&
            in_reach(analysis, word) && in_reach(analysis, above))
            points->items[points->count++] = (detect_point){word, above, at.below + ahead, reach};
    }
    return LVDS_MIN(wanted, points->count);
}

static void choose_seams(detect_points *points)
{
    const detect_analysis *analysis = points->analysis;
    const detect_raster *raster = &analysis->raster;
    int step = raster->line_count / (2 * DETECT_MAX_SEAMS) + 1;
    for (int i = 0; i < raster->line_count && points->seam_count < DETECT_MAX_SEAMS; i += step) {
        detect_line line = raster->lines[i];
        if (line.start > 0 && in_reach(analysis, line.start) && in_reach(analysis, line.end - 1) &&
            is_new(points,
                   hash_words(analysis, line.start, 1) + 5 * hash_words(analysis, line.end - 1, 1)))
            points->seams[points->seam_count++] = line;
    }
}

void detect_points_start(detect_points *points, const detect_analysis *analysis)
{
    int64_t active = 0;
    for (int i = 0; i < analysis->raster.line_count; i++)
        active += analysis->raster.lines[i].end - analysis->raster.lines[i].start;
    points->analysis = analysis;
    points->effort_left = (int)LVDS_MIN(EFFORT_PER_WORD * active, MOST_EFFORT);
    if (analysis->selection.port_count > 1)
        choose_seams(points);
}

/* The ends are left out, since the wire's offset is only known to a bit or so. */
static bool line_repeats(const detect_analysis *analysis, const detect_wire *wire, detect_line line,
                         uint64_t word)
{
    for (int at = line.start + 1; at < line.end - 1; at += GROUP) {
        uint64_t valid = (UINT64_C(1) << LVDS_SLOTS * LVDS_MIN(line.end - 1 - at, GROUP)) - 1;
        if ((words_at(analysis, wire, at) ^ word * DETECT_SLOT_COMB) & valid)
            return false;
    }
    return true;
}

int detect_first_varied_line(const detect_analysis *analysis)
{
    const detect_raster *raster = &analysis->raster;
    int first = raster->line_count;
    for (int i = 0; i < selected_count(analysis); i++) {
        const detect_wire *wire = selected(analysis, i);
        uint64_t word = words_at(analysis, wire, raster->lines[0].start + 1) & DETECT_WORD_MASK;
        for (int line = 0; line < first && wire->moving; line++)
            if (!line_repeats(analysis, wire, raster->lines[line], word))
                first = line;
    }
    return first;
}
