/* Compares two times for a port's words. The points of a plain picture lie just before its few
 * edges, so any shift would seem to take an edge away. Here each point takes in the words on both
 * sides of it. */
#include "lvds/detect/comparison.h"

enum { REACH = 3, MOST_POINTS = 256 };

_Static_assert(LVDS_MAX_PORTS *(2 * REACH + 1) <= LVDS_STEP_BATCH, "a point's steps are one batch");

/* Of all steps from a pixel to the next, in each half. */
static int32_t length_around(const detect_pixel_reader *reader, const lvds_step_code *code,
                             const detect_point *point)
{
    const lvds_layout *layout = reader->hypothesis->layout;
    lvds_pixel from[LVDS_STEP_BATCH] = {0}, to[LVDS_STEP_BATCH] = {0}, unused;
    int32_t lengths[LVDS_STEP_BATCH], sum = 0;
    int steps = 0, interleave = layout->interleave;
    for (int first = 0; first < layout->port_count; first += interleave) {
        lvds_pixel last = detect_read_pixel(reader, first, point->word - REACH, &unused);
        for (int i = 1; i < (2 * REACH + 1) * interleave; i++, steps++) {
            from[steps] = last;
            to[steps] = last = detect_read_pixel(reader, first + i % interleave,
                                                 point->word - REACH + i / interleave, &unused);
        }
    }
    lvds_step_lengths(code, from, to, lengths);
    for (int i = 0; i < steps; i++)
        sum += lengths[i];
    return sum;
}

double detect_compare_shifts(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, const lvds_step_code *code)
{
    detect_pixel_reader before, after;
    lvds_evidence evidence = {0};
    unsigned hidden = points->analysis->selection.uneven_lanes;
    detect_pixel_reader_init(&before, points->analysis, held, hidden);
    detect_pixel_reader_init(&after, points->analysis, rival, hidden);
    int count = detect_points_draw(points, MOST_POINTS);
    for (const detect_point *point = points->items; point < points->items + count; point++)
        if (point->reach > REACH)
            lvds_evidence_add(&evidence, length_around(&before, code, point) -
                                             length_around(&after, code, point));
    return detect_bounded_bits(evidence);
}
