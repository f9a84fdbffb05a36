#include "lvds/detect/runs.h"

#include <math.h>
#include <stdlib.h>

enum {
    SHORTEST_LINE = 4,
    LINES_THAT_COUNT = 8,
    NARROW_CLOCKS = 16,
    WIDE_CLOCKS = 4096,
    LOW_LINES = 12
};

/* Lines and gaps may differ from the usual by one part in so many. */
enum { LINE_TOLERANCE = 16, GAP_TOLERANCE = 4 };

#define REGULAR_SHARE 0.7

detect_line detect_run_at(const detect_runs *runs, int i)
{
    return (detect_line){i > 0 ? runs->changes[i - 1] : 0,
                         i < runs->count ? runs->changes[i] : runs->end};
}

bool detect_run_is_line(const detect_runs *runs, int i)
{
    return (i & 1) != runs->first;
}

static int length_of(const detect_runs *runs, int i)
{
    return detect_run_at(runs, i).end - detect_run_at(runs, i).start;
}

/* The length that most of every other whole run has, by majority vote. */
static int usual_length(const detect_runs *runs, int first)
{
    int usual = 0, lead = 0;
    for (int i = first + 1; i < runs->count; i += 2) {
        if (lead == 0)
            usual = length_of(runs, i);
        lead += length_of(runs, i) == usual ? 1 : -1;
    }
    return usual;
}

/* A length that is not the usual one recurs too after a change of mode. */
static bool recurs(const detect_runs *runs, int i, int usual, int tolerance)
{
    int length = length_of(runs, i);
    return abs(length - usual) <= usual / tolerance ||
           (i > 4 && length == length_of(runs, i - 2) && length == length_of(runs, i - 4));
}

static bool spans_a_line(const detect_runs *runs, int gap)
{
    return runs->active && runs->blank && gap > runs->active + runs->blank * 3 / 2;
}

void detect_runs_measure(const detect_analysis *analysis, detect_runs *runs, int most)
{
    int before = runs->count ? runs->changes[0] - 1 : analysis->words / 2;
    bool level = detect_bits(analysis, runs->wire, runs->bit + LVDS_SLOTS * before) & 1;
    runs->first = level == runs->high;
    runs->end = runs->count == most ? runs->changes[most - 1] : analysis->words;
    runs->active = usual_length(runs, runs->first);
    runs->blank = usual_length(runs, !runs->first);
    runs->lines = runs->regular = runs->even_gaps = runs->long_gaps = 0;
    for (int i = 0; i <= runs->count; i++) {
        if (!detect_run_is_line(runs, i)) {
            runs->even_gaps += recurs(runs, i, runs->blank, GAP_TOLERANCE);
            runs->long_gaps += spans_a_line(runs, length_of(runs, i));
        } else if (i > 0 && i < runs->count) {
            runs->lines++;
            runs->regular += recurs(runs, i, runs->active, LINE_TOLERANCE);
        }
    }
}

bool detect_runs_are_regular(const detect_runs *runs)
{
    return runs->lines >= 2 && runs->active >= SHORTEST_LINE &&
           runs->regular >= REGULAR_SHARE * runs->lines && runs->even_gaps >= runs->lines / 2;
}

static double halvings_below(double value, double bound)
{
    return value < bound ? log2(bound / fmax(value, 1)) : 0;
}

static double lines_per_frame(const detect_runs *runs)
{
    return runs->long_gaps > 1 ? (double)runs->lines / (runs->long_gaps - 1) : LOW_LINES;
}

/* A counter's bit is as long high as low, and has no vertical blanking. */
static bool is_square_wave(const detect_runs *runs)
{
    bool has_frames = runs->long_gaps > 1 && lines_per_frame(runs) >= LOW_LINES;
    return abs(runs->blank - runs->active) <= 1 && !has_frames;
}

double detect_runs_size_penalty(const detect_runs *runs)
{
    double low = PRIOR_LOW_PICTURE * halvings_below(lines_per_frame(runs), LOW_LINES);
    if (!runs->active)
        return low;
    return low + PRIOR_NARROW_PICTURE * halvings_below(runs->active, NARROW_CLOCKS) +
           PRIOR_WIDE_PICTURE * halvings_below(WIDE_CLOCKS, runs->active) +
           (runs->blank >= runs->active
                ? PRIOR_MOSTLY_BLANKING * fmax(halvings_below(runs->active, runs->blank) - 1, 1)
                : 0) +
           (is_square_wave(runs) ? PRIOR_SQUARE_WAVE : 0);
}

static double mode_evidence(const detect_runs *runs)
{
    bool has_frames = runs->long_gaps && lines_per_frame(runs) >= LOW_LINES;
    return (has_frames ? EVIDENCE_VERTICAL_BLANKING : 0) - detect_runs_size_penalty(runs);
}

double detect_runs_evidence(const detect_runs *runs)
{
    bool regular = detect_runs_are_regular(runs), sized = runs->active && runs->blank;
    if (runs->lines >= 2 && !regular)
        return -PRIOR_IRREGULAR_LINES;
    double active = 0, evidence = mode_evidence(runs) + (runs->high ? EVIDENCE_ACTIVE_HIGH : 0);
    bool overlong = false;
    for (int i = !runs->first; i <= runs->count; i += 2) {
        active += length_of(runs, i);
        overlong |= sized && length_of(runs, i) > 2 * runs->active + runs->blank &&
                    !recurs(runs, LVDS_MIN(i + 4, runs->count), 0, 1) && !recurs(runs, i, 0, 1);
    }
    double share = sized ? runs->active / (double)(runs->active + runs->blank)
                         : active / LVDS_MAX(runs->end, 1);
    evidence += EVIDENCE_ACTIVE_SHARE * share - (overlong ? PRIOR_OVERLONG_LINE : 0);
    if (regular)
        return evidence + EVIDENCE_REGULAR_LINES +
               EVIDENCE_PER_LINE * LVDS_MIN(runs->lines, LINES_THAT_COUNT);
    return evidence + (runs->count > 0 ? EVIDENCE_DE_MOVES : 0);
}

static bool is_usual_line(const detect_runs *runs, int i)
{
    return abs(length_of(runs, i) - runs->active) <= runs->active / LINE_TOLERANCE;
}

/* The lines between the first two vertical blankings that have only usual ones between them. */
static int frame_height(const detect_runs *runs)
{
    int lines = 0, before = 0;
    bool from_top = false;
    for (int i = 0; i <= runs->count; i++) {
        if (detect_run_is_line(runs, i)) {
            lines++;
            from_top &= is_usual_line(runs, i);
        } else if (spans_a_line(runs, length_of(runs, i))) {
            if (from_top && lines >= before)
                return lines;
            before = lines;
            lines = 0;
            from_top = true;
        }
    }
    return LVDS_UNKNOWN;
}

void detect_runs_to_raster(const detect_analysis *analysis, detect_runs runs, detect_raster *raster)
{
    int changes[DETECT_MAX_RUNS - 2];
    runs.changes = changes;
    runs.count = detect_changes(analysis, runs.wire, runs.bit, changes, (int)LVDS_COUNT(changes));
    detect_runs_measure(analysis, &runs, (int)LVDS_COUNT(changes));
    raster->constant = runs.count == 0;
    raster->high = raster->constant ? runs.high == runs.first : runs.high;
    raster->line_count = 0;
    for (int i = 0; i <= runs.count; i++) {
        bool fits = i == 0 || i == runs.count || is_usual_line(&runs, i);
        if ((detect_run_is_line(&runs, i) || raster->constant) && fits && length_of(&runs, i) >= 2)
            raster->lines[raster->line_count++] = detect_run_at(&runs, i);
    }
    raster->hactive = runs.active ? runs.active : LVDS_UNKNOWN;
    raster->htotal = runs.active && runs.blank ? runs.active + runs.blank : LVDS_UNKNOWN;
    raster->vactive = frame_height(&runs);
}
