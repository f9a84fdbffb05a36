/* Compares two orders of the ports by the picture's slope across several words. */
#include "lvds/detect/comparison.h"

/* A step between neighbours, in ten-bit units, that is no edge. */
enum { CALM_STEP = 24, FIRST_POINTS = 256 };

/* Positive where each half's ports rise or fall in turn as the picture around them does. */
static int slope_agreement(const detect_pixel_reader *reader, const detect_point *point)
{
    const lvds_layout *layout = reader->hypothesis->layout;
    int agreement = 0, interleave = layout->interleave;
    for (int first = 0; first < layout->port_count; first += interleave) {
        int tilt[3] = {0}, slope[3] = {0};
        for (int place = 0; place < interleave; place++) {
            lvds_pixel unused,
                here = detect_read_pixel(reader, first + place, point->word, &unused);
            lvds_pixel left =
                detect_read_pixel(reader, first + place, point->word - point->reach, &unused);
            lvds_pixel right =
                detect_read_pixel(reader, first + place, point->word + point->reach, &unused);
            for (int c = 0; c < 3; c++) {
                tilt[c] += (2 * place + 1 - interleave) * lvds_pixel_colour(here, c);
                slope[c] += lvds_pixel_colour(right, c) - lvds_pixel_colour(left, c);
            }
        }
        int own = (tilt[0] + tilt[1] + tilt[2]) * (slope[0] + slope[1] + slope[2]);
        bool calm = true;
        for (int c = 0; c < 3; c++) {
            own += tilt[c] * slope[c];
            calm &= abs(tilt[c]) <= CALM_STEP * (interleave - 1) * interleave &&
                    abs(slope[c]) <= DETECT_SLOPE_REACH * CALM_STEP * interleave;
        }
        agreement += calm ? own : 0;
    }
    return agreement;
}

double detect_compare_slopes(detect_points *points, const detect_hypothesis *held,
                             const detect_hypothesis *rival, detect_comparison how, int most,
                             int64_t *work)
{
    detect_pixel_reader before, after;
    lvds_evidence evidence = {0};
    unsigned hidden = points->analysis->selection.uneven_lanes;
    detect_pixel_reader_init(&before, points->analysis, held, hidden);
    detect_pixel_reader_init(&after, points->analysis, rival, hidden);
    for (int done = 0, wanted = FIRST_POINTS;; wanted *= 4) {
        for (int ready = detect_points_draw(points, wanted); done < ready; done++) {
            const detect_point *point = &points->items[done];
            lvds_evidence_add(&evidence,
                              slope_agreement(&after, point) - slope_agreement(&before, point));
            *work += 3 * rival->layout->port_count;
        }
        double bits = detect_bounded_bits(evidence);
        if (done < wanted || wanted >= most || evidence.squares == 0 ||
            detect_is_decisive(how, bits))
            return bits;
    }
}
