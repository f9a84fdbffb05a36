#include "lvds/detect/scorer.h"

#include <math.h>

enum { BATCH = LVDS_STEP_BATCH, BRIEF_POINTS = 4 * BATCH };

/* Past this much work, which takes about a tenth of a second, comparisons are brief. */
enum { WORK_BUDGET = 3 << 20 };

/* A saving of this share of the length is more than text in step with the ports can give. */
#define LARGE_SAVING 0.12
#define TELLING_BITS 6.0

/* How many points' worth a whole picture's length counts for, at most. */
#define LENGTH_POINTS 8.0

enum { ABOVE, HERE, NEXT, NEIGHBOURS };

typedef struct pixel_batch {
    lvds_pixel at[LVDS_MAX_PORTS][NEIGHBOURS][BATCH];
} pixel_batch;

/* Places past the last point repeat one pixel, so that their steps are free. */
static void read_batch(const detect_scorer *scorer, const detect_pixel_reader *reader, int batch,
                       pixel_batch *pixels)
{
    const detect_point *points = scorer->points.items + batch * BATCH;
    int count = LVDS_CLAMP(scorer->points.count - batch * BATCH, 0, BATCH);
    for (int p = 0; p < reader->hypothesis->layout->port_count; p++) {
        lvds_pixel(*at)[BATCH] = pixels->at[p];
        for (int i = 0; i < count; i++) {
            at[ABOVE][i] = detect_read_pixel(reader, p, points[i].above, &at[NEXT][i]);
            at[HERE][i] = detect_read_pixel(reader, p, points[i].word, &at[NEXT][i]);
        }
        for (int i = count; i < BATCH; i++)
            at[ABOVE][i] = at[HERE][i] = at[NEXT][i] = count ? pixels->at[0][HERE][0] : 0;
    }
}

/* The pixels at which a step ends. It starts at its port's own. */
static const lvds_pixel *step_ends(const pixel_batch *pixels, const lvds_layout *layout, int step)
{
    int port = step / 2;
    if (step % 2 == 0)
        return pixels->at[port][ABOVE];
    return (port + 1) % layout->interleave ? pixels->at[port + 1][HERE]
                                           : pixels->at[port + 1 - layout->interleave][NEXT];
}

/* The first batch also sets `code`. */
static void measure_batch(const detect_scorer *scorer, const detect_pixel_reader *reader, int batch,
                          lvds_step_code *code, pixel_batch *pixels, detect_batch *measured)
{
    const lvds_layout *layout = reader->hypothesis->layout;
    read_batch(scorer, reader, batch, pixels);
    if (batch == 0)
        *code = lvds_step_code_for((const lvds_pixel *)pixels,
                                   (size_t)layout->port_count * NEIGHBOURS * BATCH);
    for (int step = 0; step < 2 * layout->port_count; step++)
        lvds_step_lengths(code, pixels->at[step / 2][HERE], step_ends(pixels, layout, step),
                          measured->lengths[step]);
}

/* How much longer the step from the left half to the right is than the step before it. */
static void measure_seams(const detect_scorer *scorer, const detect_pixel_reader *reader,
                          const lvds_step_code *code, int32_t lengths[DETECT_MAX_SEAMS])
{
    _Static_assert(DETECT_MAX_SEAMS == BATCH, "the seams are one batch");
    const lvds_layout *layout = reader->hypothesis->layout;
    lvds_pixel before[BATCH] = {0}, last[BATCH] = {0}, first[BATCH] = {0}, unused;
    int32_t usual[BATCH];
    for (int i = 0; i < scorer->points.seam_count && layout->halves > 1; i++) {
        const detect_line *line = &scorer->points.seams[i];
        before[i] = detect_read_pixel(reader, layout->interleave - 1, line->end - 2, &last[i]);
        first[i] = detect_read_pixel(reader, layout->interleave, line->start, &unused);
    }
    lvds_step_lengths(code, before, last, usual);
    lvds_step_lengths(code, last, first, lengths);
    for (int i = 0; i < BATCH; i++)
        lengths[i] -= usual[i];
}

void detect_scorer_start(detect_scorer *scorer, const detect_analysis *analysis)
{
    scorer->analysis = analysis;
    scorer->limit = DETECT_MAX_POINTS;
    detect_points_start(&scorer->points, analysis);
}

void detect_scorer_hold(detect_scorer *scorer, const detect_hypothesis *hypothesis)
{
    scorer->held = *hypothesis;
    scorer->batch_count = 0;
    memset(scorer->levels_seen, 0, sizeof scorer->levels_seen);
}

/* Measures the held hypothesis at up to `wanted` points, and returns how many batches that is. */
static int measure_held(detect_scorer *scorer, int wanted)
{
    int batches = (detect_points_draw(&scorer->points, wanted) + BATCH - 1) / BATCH;
    if (scorer->batch_count >= batches)
        return batches;
    detect_pixel_reader reader;
    detect_pixel_reader_init(&reader, scorer->analysis, &scorer->held,
                             scorer->analysis->selection.uneven_lanes);
    for (; scorer->batch_count < batches; scorer->batch_count++) {
        detect_batch *batch = &scorer->batches[scorer->batch_count];
        pixel_batch pixels = {0};
        measure_batch(scorer, &reader, scorer->batch_count, &scorer->held_code, &pixels, batch);
        for (int step = 0; step < 2 * scorer->held.layout->port_count; step++) {
            const lvds_pixel *ends = step_ends(&pixels, scorer->held.layout, step);
            for (int i = 0; i < BATCH; i++)
                batch->groups[step][i] = (uint16_t)lvds_step_level_group(
                    scorer->levels_seen, pixels.at[step / 2][HERE][i], ends[i]);
        }
        if (scorer->batch_count == 0)
            measure_seams(scorer, &reader, &scorer->held_code, scorer->seam_lengths);
    }
    return batches;
}

static int point_limit(const detect_scorer *scorer)
{
    return scorer->work > WORK_BUDGET ? BRIEF_POINTS : scorer->limit;
}

typedef struct tally {
    lvds_evidence by_point;
    double held_length;
    lvds_colour_tally *by_level; /* or NULL */
} tally;

static void add_batch(tally *count, const detect_batch *held, const detect_batch *rival, int steps)
{
    for (int i = 0; i < BATCH; i++) {
        int32_t before = 0, after = 0;
        for (int step = 0; step < steps; step++) {
            before += held->lengths[step][i];
            after += rival->lengths[step][i];
            if (count->by_level)
                lvds_colour_tally_add(count->by_level, held->groups[step][i],
                                      held->lengths[step][i], rival->lengths[step][i]);
        }
        lvds_evidence_add(&count->by_point, before - after);
        count->held_length += before;
    }
}

static void add_seams(const detect_scorer *scorer, const detect_pixel_reader *reader,
                      const lvds_step_code *code, tally *count)
{
    int32_t lengths[DETECT_MAX_SEAMS];
    measure_seams(scorer, reader, code, lengths);
    for (int i = 0; i < scorer->points.seam_count; i++)
        lvds_evidence_add(&count->by_point, scorer->seam_lengths[i] - lengths[i]);
}

/* Looks at four times as many points each round, up to `most`, until the evidence is decisive. */
static double compare_steps(detect_scorer *scorer, const detect_hypothesis *rival,
                            detect_comparison how, int most, tally *count)
{
    detect_pixel_reader reader;
    lvds_step_code code;
    int ports = rival->layout->port_count;
    detect_pixel_reader_init(&reader, scorer->analysis, rival,
                             scorer->analysis->selection.uneven_lanes);
    for (int done = 0, wanted = BATCH;; wanted *= 4) {
        for (int ready = measure_held(scorer, wanted); done < ready; done++) {
            pixel_batch pixels;
            detect_batch measured;
            measure_batch(scorer, &reader, done, &code, &pixels, &measured);
            add_batch(count, &scorer->batches[done], &measured, 2 * ports);
            if (done == 0 && !count->by_level)
                add_seams(scorer, &reader, &code, count);
            scorer->work += BATCH * ports;
        }
        lvds_evidence evidence =
            count->by_level ? lvds_colour_tally_evidence(count->by_level) : count->by_point;
        double bits = detect_bounded_bits(evidence);
        if (scorer->points.count < wanted || wanted >= most || detect_is_decisive(how, bits))
            return bits;
    }
}

/* Text that keeps step with the ports can be shorter the wrong way round, so unless the lengths
 * differ greatly the slope speaks first. */
static double compare_orders(detect_scorer *scorer, const detect_hypothesis *rival,
                             detect_comparison how)
{
    tally brief = {0}, whole = {0};
    double first = compare_steps(scorer, rival, how, BRIEF_POINTS, &brief);
    bool large = fabs(brief.by_point.sum) > LARGE_SAVING * brief.held_length;
    if (detect_is_decisive(how, first) && (large || (first > -TELLING_BITS && first < 0)))
        return first;
    double slope = detect_compare_slopes(&scorer->points, &scorer->held, rival, how,
                                         point_limit(scorer), &scorer->work);
    if (detect_is_decisive(how, slope) && fabs(slope) >= TELLING_BITS)
        return slope;
    double steps = detect_is_decisive(how, first)
                       ? first
                       : compare_steps(scorer, rival, how, point_limit(scorer), &whole);
    return fabs(slope) > fabs(steps) ? slope : steps;
}

double detect_scorer_compare(detect_scorer *scorer, const detect_hypothesis *rival,
                             detect_comparison how)
{
    if (how.grouping == DETECT_NOT_BY_PICTURE)
        return 0;
    if (how.grouping == DETECT_BY_SLOPE && scorer->analysis->selection.detailed)
        return compare_orders(scorer, rival, how);
    if (how.grouping == DETECT_BY_SHIFT && !scorer->analysis->selection.detailed) {
        measure_held(scorer, BATCH);
        return detect_compare_shifts(&scorer->points, &scorer->held, rival, &scorer->held_code);
    }
    if (how.grouping == DETECT_BY_EDGE)
        return detect_compare_maps(&scorer->points, &scorer->held, rival, how, point_limit(scorer),
                                   &scorer->work);
    lvds_colour_tally levels = {0};
    tally count = {.by_level = how.grouping == DETECT_BY_LEVEL ? &levels : NULL};
    return compare_steps(scorer, rival, how, point_limit(scorer), &count);
}

double detect_scorer_step_length(detect_scorer *scorer)
{
    int batches = measure_held(scorer, BRIEF_POINTS), steps = 2 * scorer->held.layout->port_count;
    int points = LVDS_MIN(scorer->points.count, BRIEF_POINTS);
    tally count = {0};
    for (int batch = 0; batch < batches; batch++)
        add_batch(&count, &scorer->batches[batch], &scorer->batches[batch], steps);
    return points ? count.held_length / LVDS_LENGTH_PER_BIT / (points * steps) : 0;
}

double detect_scorer_length(detect_scorer *scorer)
{
    double per_step = detect_scorer_step_length(scorer);
    int points = LVDS_MIN(scorer->points.count, BRIEF_POINTS);
    return per_step * fmin(sqrt(points) / 2, LENGTH_POINTS);
}
